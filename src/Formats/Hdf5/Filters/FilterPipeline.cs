using System.Buffers;
using System.Buffers.Binary;
using SpadFast.Formats.Compression;

namespace SpadFast.Formats.Hdf5;

/// <summary>The filters that a dataset's chunks went through, undone in the opposite order.</summary>
internal sealed class FilterPipeline
{
    private const int MostFilters = 32, FirstPlugIn = 256;

    private readonly Hdf5File file;
    private readonly List<Filter> filters = [];

    /// <exception cref="UnreadFeatureException">A filter is not one of ours.</exception>
    public FilterPipeline(Dataset dataset)
    {
        file = dataset.File;
        if (dataset.Header.Find(MessageType.Filters) is not { } message)
        {
            return;
        }

        (int version, int count) = (message.Byte(), message.Byte());
        if (version is not (1 or 2) || count > MostFilters)
        {
            throw file.Damaged("a dataset's list of filters is not valid");
        }

        for (message.Skip(version == 1 ? 6 : 0); count > 0; count--)
        {
            int id = message.UInt16(), nameBytes = version == 1 || id >= FirstPlugIn ? message.UInt16() : 0;
            int settingCount = message.Skip(2).UInt16();
            (string name, long[] settings) = (message.Text(nameBytes), message.Numbers(settingCount, 4));
            message.Skip(version == 1 ? 4 * (settingCount % 2) : 0);
            filters.Add(Choose(id, name, settings, (int)dataset.Type.Size));
        }
    }

    /// <summary>Fills the start of the target and returns how many bytes that took.</summary>
    /// <exception cref="InvalidDataException">The source is not what the filter writes.</exception>
    private delegate int Decoder(ReadOnlySpan<byte> source, Span<byte> target);

    /// <summary>The chunk's elements as stored, at the start of an array of the shared pool.</summary>
    public byte[] Decode(StoredChunk stored, int chunkBytes)
    {
        file.Require(stored.Address, stored.Bytes);
        double mostBytes = stored.Bytes;
        for (int index = 0; index < filters.Count; index++)
        {
            mostBytes *= IsSkipped(index) ? 1 : filters[index].MostRatio;
        }

        if (!(chunkBytes <= mostBytes) || stored.Bytes > Array.MaxLength)
        {
            throw file.Damaged("a chunk has the wrong size");
        }

        int length = (int)stored.Bytes;
        byte[] bytes = ArrayPool<byte>.Shared.Rent(length);
        file.Read(stored.Address, bytes.AsSpan(0, length));
        for (int index = filters.Count - 1; index >= 0; index--)
        {
            if (!IsSkipped(index))
            {
                // Between two filters a chunk may have grown a little: by a checksum, or by a compression that failed.
                int room = index == 0 ? chunkBytes : Math.Max(length, chunkBytes + (chunkBytes / 8) + 1024);
                byte[] decoded = ArrayPool<byte>.Shared.Rent(room);
                length = Undo(filters[index], bytes.AsSpan(0, length), decoded.AsSpan(0, room));
                ArrayPool<byte>.Shared.Return(bytes);
                bytes = decoded;
            }
        }

        return length == chunkBytes ? bytes : throw file.Damaged("a chunk has the wrong size");

        bool IsSkipped(int index) => ((stored.SkippedFilters >> index) & 1) != 0;
    }

    private static Filter Choose(int id, string name, long[] settings, int elementBytes)
    {
        // A block of Zstandard that repeats one byte gives 128 KiB for 4 bytes.
        const double Zstandard = 1 << 15, Lz4 = 255, Lzf = 88;
        int shuffledBytes = settings is [> 0 and < int.MaxValue and long size] ? (int)size : elementBytes;
        return id switch
        {
            1 => new("deflate", Limits.DeflateRatio, Codecs.Inflate),
            2 => new("shuffle", 1, (source, target) => Shuffles.JoinBytes(source, target, shuffledBytes)),
            3 => new("Fletcher-32", 1, RemoveChecksum),
            5 => new("N-bit", 64, (source, target) => PackingFilters.NBit(source, target, settings)),
            6 when settings is [1, ..] => throw UnreadFeatureException.Of("the scale-offset filter's E-scaling"),
            6 => new("scale-offset", PackingFilters.MostRatio(settings), (from, to) => PackingFilters.ScaleOffset(from, to, settings)),
            32000 => new("LZF", Lzf, Codecs.Lzf),
            32001 => new("Blosc", Zstandard, Blosc.Decode),
            32004 => new("LZ4", Lz4, BlockFilters.Lz4),
            32008 when settings is [_, _, _, _, not (0 or 2 or 3) and long codec, ..] =>
                throw UnreadFeatureException.Of($"bitshuffle with compression {codec}"),
            32008 => new("bitshuffle", Zstandard, (source, target) => BlockFilters.Bitshuffle(source, target, settings)),
            32015 => new("Zstandard", Zstandard, Codecs.Zstandard),
            _ => throw UnreadFeatureException.Of($"the HDF5 filter {NameOf(id, name)} (number {id})"),
        };
    }

    private static string NameOf(int id, string stated) => id switch
    {
        4 => "SZIP",
        305 => "LZO",
        307 => "bzip2",
        32013 => "ZFP",
        32017 => "SZ",
        32026 => "Blosc2",
        _ => stated.Length > 0 ? Refusal.Quote(stated) : "of a plug-in",
    };

    private static int RemoveChecksum(ReadOnlySpan<byte> source, Span<byte> target)
    {
        if (source.Length < 4)
        {
            throw new InvalidDataException();
        }

        // HDF5 before 1.6.3 swapped the bytes of each half.
        uint stated = BinaryPrimitives.ReadUInt32LittleEndian(source[^4..]), sum = Checksums.Fletcher32(source[..^4]);
        uint swapped = ((sum & 0x00FF00FF) << 8) | ((sum >> 8) & 0x00FF00FF);
        return stated == sum || stated == swapped ? Codecs.Copy(source[..^4], target) : throw new InvalidDataException();
    }

    private int Undo(Filter filter, ReadOnlySpan<byte> source, Span<byte> target)
    {
        try
        {
            return filter.Decode(source, target);
        }
        catch (InvalidDataException)
        {
            string fault = filter.Name == "Fletcher-32" ? "checksum is wrong" : $"{filter.Name} data does not decode";
            throw file.Damaged($"a chunk's {fault}");
        }
        catch (NotSupportedException feature)
        {
            throw Refusal.NotRead(file.Path, $"the data uses {feature.Message}", Hdf5File.RepackAdvice);
        }
    }

    /// <param name="Name">For messages.</param>
    /// <param name="MostRatio">At most how many bytes one stored byte gives, so that a few bytes cannot claim a gigabyte.</param>
    /// <param name="Decode">Undoes it.</param>
    private sealed record Filter(string Name, double MostRatio, Decoder Decode);
}
