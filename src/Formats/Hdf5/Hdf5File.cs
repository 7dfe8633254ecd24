using System.Buffers.Binary;
using System.Text;
using SpadFast.Engine;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Hdf5;

/// <summary>One HDF5 file: its superblock, and its bytes by address. The HDF Group's file format specification has the terms.</summary>
/// <remarks>
/// The reader is our own. PureHDF 2.2.0 gives wrong values for some chunk indexes and filters, and the HDF Group's library
/// would have to be installed beside a command that otherwise needs nothing.
/// </remarks>
internal sealed class Hdf5File
{
    public const string RepackAdvice = "Rewrite it with: h5repack -f GZIP=4 IN OUT";

    public const ulong Signature = 0x894844460D0A1A0A;

    private const int WriterFlags = 0b101;

    private readonly ByteSource bytes;
    private readonly long start, rootAddress, extensionAddress;
    private Hdf5Object? root;

    public Hdf5File(ByteSource bytes, Hdf5Files related)
    {
        (this.bytes, Related) = (bytes, related);
        start = FindSuperblock(bytes) ?? throw Refusal.Damaged(Path, "it has no HDF5 signature");
        byte[] head = bytes.Read(start, 16);
        int version = head[8];
        if (version > 3)
        {
            throw Refusal.NotRead(Path, $"the HDF5 superblock has version {version}", "Write the file with an earlier libver.");
        }

        (AddressBytes, LengthBytes) = version < 2 ? (head[13], head[14]) : (head[9], head[10]);
        if (AddressBytes is not (2 or 4 or 8 or 16) || LengthBytes is not (2 or 4 or 8 or 16))
        {
            throw Damaged("the HDF5 superblock is not valid");
        }

        int lead = version < 2 ? 24 + (4 * version) : 12;
        int length = lead + (4 * AddressBytes) + (version < 2 ? LengthBytes + AddressBytes : 4);
        bytes.Require(start, length);
        Fields fields = Block(0, length, signature: "", checksummed: version >= 2).Skip(lead);
        (long statedStart, long second, long statedEnd) = (fields.Address(), fields.Address(), fields.Address());
        long driverAddress = version < 2 ? fields.Address() : Fields.Undefined;
        rootAddress = fields.Skip(version < 2 ? LengthBytes : 0).Address();
        extensionAddress = version < 2 ? Fields.Undefined : second;

        // A header that was put in front later moves the superblock, and every address with it.
        IsCutShort = statedEnd - statedStart > bytes.Length - start;
        string? driver = driverAddress != Fields.Undefined ? Read(driverAddress, 16).Skip(8).Text(8)
            : IsCutShort && BytesFrom(extensionAddress) > 0 ? Extension?.Find(MessageType.Driver)?.Skip(1).Text(8)
            : null;
        if (driver == "NCSAmult" || (driver == "NCSAfami" && IsCutShort))
        {
            throw Refusal.NotRead(Path, "this is one part of HDF5's family or multi driver", "Join the parts with h5repart or h5repack.");
        }

        if (version == 3 && (head[11] & WriterFlags) != 0)
        {
            related.Note($"{Path}: its writer has not closed it. It is still being written, or the acquisition was stopped: "
                + "only the frames that were flushed are in it.");
        }
    }

    public string Path => bytes.Name;

    public Hdf5Files Related { get; }

    public int AddressBytes { get; }

    public int LengthBytes { get; }

    /// <summary>Whether the file is shorter than its superblock says.</summary>
    public bool IsCutShort { get; }

    public Hdf5Object Root => root ??= new Hdf5Object(this, rootAddress);

    /// <summary>The links of the groups that paths have led through, by each group's address.</summary>
    public Dictionary<long, Dictionary<string, Link>> Members { get; } = [];

    /// <summary>Settings of the whole file, in the form of an object.</summary>
    public Hdf5Object? Extension => extensionAddress == Fields.Undefined ? null : new Hdf5Object(this, extensionAddress);

    /// <summary>It lies at 0, or after a user block of 512 bytes times a power of 2. Null if this is no HDF5 file.</summary>
    public static long? FindSuperblock(ByteSource bytes)
    {
        for (long at = 0; at + 8 <= bytes.Length; at = Math.Max(512, 2 * at))
        {
            if (bytes.ReadUnsigned(at, 8, bigEndian: true) == Signature)
            {
                return at;
            }
        }

        return null;
    }

    public InvalidInputException Damaged(string detail) => Refusal.Damaged(Path, detail);

    /// <summary>How many bytes the file has from an address on.</summary>
    public long BytesFrom(long address) => address < 0 ? 0 : Math.Max(0, bytes.Length - start - address);

    public void Require(long address, long length)
    {
        if (address < 0 || length < 0 || length > BytesFrom(address) || address > bytes.Length - start)
        {
            throw IsCutShort ? Refusal.CutShort(Path) : Damaged("an address lies outside it");
        }
    }

    public ByteSource Slice(long address, long length)
    {
        Require(address, length);
        return new SlicedBytes(bytes, start + address, length);
    }

    public void Read(long address, Span<byte> target)
    {
        Require(address, target.Length);
        bytes.Read(start + address, target);
    }

    public Fields Read(long address, long length) => new(this, ReadBytes(address, length));

    /// <summary>A block of metadata from after its signature, once that and the checksum at its end are found right.</summary>
    public Fields Block(long address, long length, string signature, bool checksummed = true)
    {
        if (Related.Metadata.Find(this, address, length) is not { } block)
        {
            block = ReadBytes(address, length);
            if (length < signature.Length + (checksummed ? 4 : 0) || !Ascii.Equals(block.AsSpan(0, signature.Length), signature))
            {
                throw Damaged($"no {signature} block is where one belongs");
            }

            if (checksummed)
            {
                RequireChecksum(block.AsSpan(..^4), BinaryPrimitives.ReadUInt32LittleEndian(block.AsSpan(^4)));
            }

            Related.Metadata.Add(this, address, block);
        }

        return new Fields(this, block).Skip(signature.Length);
    }

    public void RequireChecksum(ReadOnlySpan<byte> covered, uint stated)
    {
        if (Checksums.Lookup3(covered) != stated)
        {
            throw Damaged("a checksum of its metadata is wrong");
        }
    }

    private byte[] ReadBytes(long address, long length)
    {
        Require(address, length);
        return length <= Limits.BlockBytes
            ? bytes.Read(start + address, (int)length)
            : throw Refusal.TooLarge(Path, "bytes in a block of HDF5 metadata", Limits.BlockBytes);
    }
}
