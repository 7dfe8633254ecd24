using SpadFast.Engine;
using SpadFast.Formats.Arrays;
using SpadFast.Tests;

namespace SpadFast.Formats.Tests;

/// <summary>HDF5 files that are unusual, unfinished or damaged. In each, value i of the counts is i.</summary>
public sealed class Hdf5Tests(Hdf5Tests.Troubles files) : IClassFixture<Hdf5Tests.Troubles>
{
    private const int FrameValues = 6 * 8;

    [Theory]
    [InlineData("checksums.h5", 480)]
    [InlineData("long.h5", 140_000)]
    [InlineData("below-maxshape.h5", 480)]
    [InlineData("lzf-unshrunk.h5", 480)]
    [InlineData("user-block.h5", 480)]
    [InlineData("jammed.h5", 480)]
    [InlineData("master.h5", 480)]
    [InlineData("moved.h5", 480)]
    public void A_sound_file_gives_every_value_and_no_warning(string name, int length)
    {
        using DataFile file = DataFile.Open(files[name]);
        Variable counts = file.Find(null);
        Assert.Equal(Rising(length), counts.Numbers.ReadAll<float>());
        Assert.Empty(file.Notes);
        Assert.Null(counts.Note);
    }

    [Fact]
    public void A_linked_file_counts_as_an_input()
    {
        using DataFile file = DataFile.Open(files["master.h5"]);
        Assert.Equal([files["plain.h5"]], file.LinkedPaths);
    }

    [Theory]
    [InlineData("cut-earliest.h5")]
    [InlineData("cut-latest.h5")]
    [InlineData("cut-flat.h5")]
    public void A_file_that_ends_early_gives_its_whole_frames_only_to_those_who_ask(string name)
    {
        using DataFile file = DataFile.Open(files[name]);
        Assert.Contains("cut short", Assert.Throws<InvalidInputException>(() => file.Find(null)).Message);
        Variable counts = file.Find(null, partial: true);
        Assert.Equal(Rising(3 * FrameValues), counts.Numbers.ReadAll<float>());
        Assert.Contains("promises 10 frames, but the file ends after 3", counts.Note);
    }

    [Theory]
    [InlineData("unclosed.h5", 7, 65535, "has not closed it")]
    [InlineData("half-there.h5", 5, 0, "second.h5")]
    public void Frames_that_were_never_stored_are_known_and_read_as_the_fill_value(string name, int written, float fill, string warning)
    {
        using DataFile file = DataFile.Open(files[name]);
        Variable counts = file.Find(null);
        var frames = new ArrayFrames<float>(counts.Numbers, "fyx", "yx");
        Assert.Equal(Enumerable.Range(0, written), Enumerable.Range(0, 10).Where(frame => frames.IsWritten(frame)));
        float[] expected = [.. Rising(written * FrameValues), .. Enumerable.Repeat(fill, (10 - written) * FrameValues)];
        Assert.Equal(expected, counts.Numbers.ReadAll<float>());
        Assert.Equal(fill, counts.Numbers.FillValue ?? 0);
        Assert.Contains(warning, string.Concat([.. file.Notes, counts.Note]));
    }

    [Theory]
    [InlineData("szip.h5", "SZIP (number 4), which is not read. Rewrite it with: h5repack")]
    [InlineData("bzip2.h5:counts", "bzip2 (number 307), which is not read")]
    [InlineData("bzip2.h5", "Name one")]
    [InlineData("records.h5", "record")]
    [InlineData("long-double.h5", "extended-precision")]
    [InlineData("family-0.h5", "family or multi driver")]
    [InlineData("lost.h5", "\"gone.h5\", which is missing")]
    [InlineData("inner/outward.h5", "outside this file's folder")]
    public void What_is_not_read_is_named_and_not_called_damaged(string location, string words)
    {
        string message = Assert.Throws<InvalidInputException>(() => ArrayFile.Open(files[location])).Message;
        Assert.Contains(words, message);
        Assert.DoesNotContain("damaged", message);
    }

    [Fact]
    public void A_dataset_that_is_not_read_leaves_its_neighbours_readable()
    {
        using ArrayFile mask = ArrayFile.Open(files["bzip2.h5:mask"]);
        Assert.Equal(FrameValues, mask.ReadAll().Sum());
    }

    [Fact]
    public void A_flipped_bit_under_a_checksum_is_damage()
    {
        using ArrayFile counts = ArrayFile.Open(files["flipped.h5"]);
        Assert.Contains("damaged (a chunk's checksum is wrong)", Assert.Throws<InvalidInputException>(counts.ReadAll).Message);
    }

    private static IEnumerable<float> Rising(int length) => Enumerable.Range(0, length).Select(value => (float)value);

    public sealed class Troubles : IDisposable
    {
        private readonly ScratchFolder folder = new();

        public Troubles() => Samples.RunScript("write_hdf5_troubles.py", folder.Root);

        public string this[string name] => folder[name];

        public void Dispose() => folder.Dispose();
    }
}
