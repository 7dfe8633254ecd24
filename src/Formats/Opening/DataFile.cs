using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;
using SpadFast.Formats.Hdf5;
using SpadFast.Formats.Images;
using SpadFast.Formats.Matlab;
using SpadFast.Formats.NumPy;
using SpadFast.Formats.Tiff;

namespace SpadFast.Formats;

/// <summary>An open file of arrays or pictures, in any format. The content decides the format, not the name.</summary>
internal sealed class DataFile : FileContents
{
    private DataFile(ByteSource bytes)
        : base(bytes)
    {
    }

    public string Format { get; private set; } = "";

    /// <summary>Numbers that lie in no file, as if they were a .npy file of their name.</summary>
    public static DataFile Of(NumericArray numbers)
    {
        var file = new DataFile(new DecodedBytes(numbers.Name, 0, 0, (_, _) => { })) { Format = "array" };
        file.Add(Variable.Of("", numbers));
        return file;
    }

    public static DataFile Open(string path) => Open(FileBytes.Open(path));

    /// <summary>Takes over the bytes.</summary>
    public static DataFile Open(ByteSource bytes) => Open(bytes, refuseUnknown: true)!;

    /// <summary>Takes over the bytes. Null if they are in no known format.</summary>
    public static DataFile? TryOpen(ByteSource bytes) => Open(bytes, refuseUnknown: false);

    public static bool Recognises(ByteSource bytes) => Recognise(bytes) is not null;

    /// <summary>Takes over the bytes, for a format that their content does not tell.</summary>
    public static DataFile Open(ByteSource bytes, string format, Action<FileContents> list)
    {
        var file = new DataFile(bytes) { Format = format };
        try
        {
            list(file);
            return file;
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    private static DataFile? Open(ByteSource bytes, bool refuseUnknown)
    {
        var file = new DataFile(bytes);
        try
        {
            if (Recognise(bytes) is var (format, list))
            {
                file.Format = format;
                list(file);
                return file;
            }

            if (refuseUnknown)
            {
                KnownFormats.Refuse(bytes);
                throw Refusal.Of(
                    bytes.Name, "the file does not begin like any of these: .npy, .npz, MATLAB, HDF5, TIFF, PNG, JPEG, BMP, PGM, PPM.");
            }
        }
        catch
        {
            file.Dispose();
            throw;
        }

        file.Dispose();
        return null;
    }

    // The JPEG reader is behind a lambda, so that its library is loaded only for its own files.
    private static (string Format, Action<FileContents> List)? Recognise(ByteSource bytes)
    {
        byte[] head = bytes.Read(0, (int)Math.Min(bytes.Length, 128));
        return head switch
        {
            [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y', ..] => ("NumPy .npy", NpyReader.List),
            [0x89, (byte)'P', (byte)'N', (byte)'G', ..] => ("PNG", PngReader.List),
            [(byte)'P', (byte)'K', 3 or 5, 4 or 6, ..] => ("NumPy .npz", NpzReader.List),
            [(byte)'I', (byte)'I', 42 or 43, 0, ..] or [(byte)'M', (byte)'M', 0, 42 or 43, ..] => ("TIFF", TiffReader.List),
            [0xFF, 0xD8, 0xFF, ..] => ("JPEG", file => JpegReader.List(file)),
            [(byte)'B', (byte)'M', _, _, _, _, 0, 0, 0, 0, ..] => ("BMP", BmpReader.List),
            [(byte)'P', (byte)'5' or (byte)'6', <= (byte)' ', ..] => (head[1] == '5' ? "PGM" : "PPM", PnmReader.List),
            [.., 0, 1, (byte)'I', (byte)'M'] or [.., 1, 0, (byte)'M', (byte)'I'] when head.Length == 128 =>
                ("MATLAB 5", Mat5Reader.List),
            [.., 0, 2, (byte)'I', (byte)'M'] or [.., 2, 0, (byte)'M', (byte)'I'] when head.Length == 128 =>
                ("MATLAB 7.3", Mat73Reader.List),
            _ when Hdf5File.FindSuperblock(bytes) is not null => ("HDF5", Hdf5Reader.List),
            _ when Mat4Reader.Recognises(head) => ("MATLAB 4", Mat4Reader.List),
            _ => null,
        };
    }
}
