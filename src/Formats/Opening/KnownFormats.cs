using System.Text;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats;

/// <summary>Formats that labs have and that are not read. Each is refused by its name, with a way to convert it.</summary>
internal static class KnownFormats
{
    private const int HeadBytes = 512;
    private const string AsArray = "and save the array with numpy.save";
    private const string FromOctave = "In Octave, load it and save it again with: save -v7 run.mat";
    private const string FromPicoQuant = $"Make histograms of it with the Python package ptufile or phconvert, {AsArray}.";
    private const string Unpack = "Unpack it first.";
    private const string AsPicture = "Save it as PNG or TIFF.";
    private const string FromFiji = "Open it in Fiji and save it as TIFF.";
    private const string FromRos = $"Take the topic out with the Python package rosbags, {AsArray}.";
    private const string NeedsPhotons = "It holds finished points, but the sensor's histograms or photons are needed.";

    /// <summary>The bytes at an offset, as Latin-1 text, that mark a format.</summary>
    private static readonly (int Offset, string Mark, string Name, string Advice)[] Signatures =
    [
        (0, "# Created by Octave", "Octave's text format", FromOctave),
        (0, "# name: ", "Octave's text format", FromOctave),
        (0, "Octave-1-", "Octave's binary format", FromOctave),
        (0, "PQTTTR", "a PicoQuant file of time tags (.ptu)", FromPicoQuant),
        (0, "PQHISTO", "a PicoQuant file of histograms (.phu)", $"Read it with the Python package ptufile, {AsArray}."),
        (0, "PicoHarp 300\0", "a PicoQuant PicoHarp file (.pt2, .pt3 or .phd)", FromPicoQuant),
        (0, "HydraHarp\0", "a PicoQuant HydraHarp file (.ht2, .ht3 or .hhd)", FromPicoQuant),
        (0, "TimeHarp 2", "a PicoQuant TimeHarp file (.t3r or .thd)", FromPicoQuant),
        (42, "*IDENTIFICATION", "a Becker & Hickl file (.sdt)", $"Read it with the Python package sdtfile, {AsArray}."),
        (0, "TDSm", "a LabVIEW TDMS file", $"Read it with the Python package npTDMS, {AsArray}."),
        (0, "SIMPLE  =", "a FITS file", $"Read it with the Python package astropy, {AsArray}."),
        (0, "CDF\x01", "a classic NetCDF file", "Convert it with: nccopy -k nc4 IN OUT"),
        (0, "CDF\x02", "a classic NetCDF file", "Convert it with: nccopy -k nc4 IN OUT"),
        (0, "\x0E\x03\x13\x01", "an HDF4 file", "Convert it with: h4toh5 IN OUT"),
        (0, "PAR1", "a Parquet table", $"Read it with the Python package pandas, {AsArray}."),
        (0, "\x80\x04\x95", "a Python pickle, which could run code", $"Load it in Python {AsArray}."),
        (0, "\x80\x05\x95", "a Python pickle, which could run code", $"Load it in Python {AsArray}."),
        (0, "#ROSBAG", "a ROS bag", FromRos),
        (0, "\x89MCAP", "an MCAP recording", FromRos),
        (0, "SQLite format 3", "an SQLite database, such as a ROS 2 bag", FromRos),
        (0, "LASF", "a LAS point cloud", NeedsPhotons),
        (0, "ASTM-E57", "an E57 point cloud", NeedsPhotons),
        (0, "ply\nformat", "a PLY point cloud", NeedsPhotons),
        (0, "\x1F\x8B\x08", "compressed with gzip", "Unpack it first, with gunzip. Octave's save -zip writes such files: use save -v7."),
        (4, "1AY&SY", "compressed with bzip2", Unpack),
        (0, "\xFD" + "7zXZ\0", "compressed with xz", Unpack),
        (0, "\x28\xB5\x2F\xFD", "compressed with Zstandard", Unpack),
        (0, "7z\xBC\xAF", "a 7-Zip archive", Unpack),
        (0, "Rar!\x1A", "a RAR archive", Unpack),
        (257, "ustar", "a tar archive", Unpack),
        (0, "\xD0\xCF\x11\xE0", "an Excel 97 workbook or another Office file", "Save it as CSV."),
        (0, "GIF87a", "a GIF picture", AsPicture),
        (0, "GIF89a", "a GIF picture", AsPicture),
        (8, "WEBPVP8", "a WebP picture", AsPicture),
        (4, "ftypheic", "a HEIC picture", AsPicture),
        (4, "ftypavif", "an AVIF picture", AsPicture),
        (4, "jP  \r\n", "a JPEG 2000 picture", AsPicture),
        (0, "v/1\x01", "an OpenEXR picture", AsPicture),
        (0, "P2\n", "a PGM picture written as text", AsPicture),
        (0, "P3\n", "a PPM picture written as text", AsPicture),
        (0, "P4\n", "a PBM picture", AsPicture),
        (0, "Pf\n", "a PFM picture", AsPicture),
        (0, "PF\n", "a PFM picture", AsPicture),
        (128, "DICM", "a DICOM file", FromFiji),
        (0, "ZISRAWFILE", "a Zeiss CZI file", FromFiji),
        (0, "\xDA\xCE\xBE\x0A", "a Nikon ND2 file", FromFiji),
        (0, "version https://git-lfs", "a Git LFS pointer that stands for the data", "Fetch the data with: git lfs pull"),
        (0, "<!DOCTYPE html", "a web page", "If it was meant to be a download, fetch it again."),
        (0, "<!doctype html", "a web page", "If it was meant to be a download, fetch it again."),
    ];

    /// <summary>Formats that have no signature.</summary>
    private static readonly (string Extension, string Name, string Advice)[] Extensions =
    [
        (".spc", "a Becker & Hickl file of time tags", $"Make histograms of it with the Python package phconvert, {AsArray}."),
        (".ttbin", "a Swabian Time Tagger file", $"Make histograms of it with Swabian's FileReader, {AsArray}."),
        (".pkl", "a Python pickle, which could run code", $"Load it in Python {AsArray}."),
        (".pickle", "a Python pickle, which could run code", $"Load it in Python {AsArray}."),
    ];

    /// <summary>Throws if the bytes are in one of these formats.</summary>
    public static void Refuse(ByteSource bytes)
    {
        string head = Encoding.Latin1.GetString(bytes.Read(0, (int)Math.Min(bytes.Length, HeadBytes)));
        foreach ((int offset, string mark, string name, string advice) in Signatures)
        {
            if (offset < head.Length && head.AsSpan(offset).StartsWith(mark, StringComparison.Ordinal))
            {
                throw Refusal.NotRead(bytes.Name, $"this file is {name}", advice);
            }
        }

        foreach ((string extension, string name, string advice) in Extensions)
        {
            if (bytes.Name.EndsWith(extension, StringComparison.OrdinalIgnoreCase))
            {
                throw Refusal.NotRead(bytes.Name, $"by its name this file is {name}", advice);
            }
        }
    }
}
