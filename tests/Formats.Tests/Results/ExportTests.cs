using System.Diagnostics;
using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Formats.Results;
using SpadFast.Tests;

namespace SpadFast.Formats.Tests.Results;

/// <summary>Each format is read back by an independent library, and compared with what NumPy reads from the .npy files.</summary>
public sealed class ExportTests : IDisposable
{
    private const string Preamble = """
        import json, numpy as np
        from numpy.testing import assert_allclose, assert_array_equal
        depth, confidence = np.load('depth.npy'), np.load('confidence.npy')

        """;

    private readonly ScratchFolder scratch = new();
    private readonly List<string> warnings = [];

    public void Dispose() => scratch.Dispose();

    [SkippableFact]
    public void NumPy_reads_the_maps_and_Python_the_record()
    {
        MadeUpResult.Write(scratch.Root);
        Check("""
            assert depth.dtype == np.float32 and depth.shape == confidence.shape == (6, 5, 7)
            assert np.isnan(depth[:, 0, 1]).all() and abs(depth[2, 1, 3] - (326 + 0.371)) < 1e-4 and confidence[0, 4, 0] == 0.25
            run = json.load(open('run.json'), parse_constant=lambda name: 1 / 0)
            assert run['shape'] == [6, 5, 7] and run['maps'][5]['time'] == 0.2 and run['maps'][0]['changes_m'] == [0.25, None]
            """);
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void Tifffile_reads_the_stacks_in_ImageJs_layout(bool big)
    {
        Export(job => TiffExport.Write(job, mostListedBytes: big ? 0 : uint.MaxValue));
        Assert.Equal(big ? 1 : 0, warnings.Count(warning => warning.Contains("only the first", StringComparison.Ordinal)));
        Check($"""
            import tifffile
            for name, expected in ('depth.tif', depth), ('confidence.tif', confidence):
                with tifffile.TiffFile(name) as file:
                    assert file.is_imagej and not file.is_bigtiff and file.imagej_metadata['images'] == 6
                    assert not {big} or file.pages[0].offset < file.pages[0].dataoffsets[0]
                    assert_array_equal(file.asarray(), expected)
                    assert_array_equal([page.asarray() for page in file.pages], expected[:1] if {big} else expected)
            """);
    }

    [SkippableFact]
    public void Pillow_reads_325_metres_from_the_pngs_to_half_a_step()
    {
        JsonObject record = Export(PngExport.Write);
        Assert.Equal(1e-4, (double)record["scale_m"], 12);
        Check("""
            from PIL import Image
            scale = json.load(open('png/scale.json'))
            levels = np.stack([np.array(Image.open(f'png/depth_{index:06}.png')) for index in range(6)])
            metres = np.where(levels == 0, np.nan, scale['offset_m'] + levels * scale['scale_m'])
            assert_allclose(metres, depth, rtol=0, atol=0.501 * scale['scale_m'])
            """);
    }

    [SkippableFact]
    public void SciPy_reads_the_mat_file()
    {
        Export(job => MatExport.Write(job));
        Check("""
            from scipy import io
            file = io.loadmat('depth.mat')
            assert file['depth'].dtype == np.float32
            assert_array_equal(file['depth'], depth.transpose(1, 2, 0))
            assert_array_equal(file['confidence'], confidence.transpose(1, 2, 0))
            assert_array_equal(file['time'], np.arange(6)[:, None] / 25)
            """);
    }

    [SkippableFact]
    public void H5py_reads_a_mat_file_that_is_too_large_for_version_5()
    {
        Assert.Equal("7.3", (string)Export(job => MatExport.Write(job, mostVersion5Bytes: 100))["version"]);
        Check("""
            import h5py
            from scipy.io import matlab
            assert matlab.matfile_version('depth.mat') == (2, 0)
            with h5py.File('depth.mat') as file:
                assert_array_equal(file['depth'][:].T, depth.transpose(1, 2, 0))
                assert_array_equal(file['confidence'][:].T, confidence.transpose(1, 2, 0))
                assert_array_equal(file['time'][:].T, np.arange(6)[:, None] / 25)
                assert file['depth'].attrs['MATLAB_class'] == b'single' and file['time'].attrs['MATLAB_class'] == b'double'
            """);
    }

    [SkippableFact]
    public void Meshio_reads_trusted_points_at_their_range_along_their_ray()
    {
        RunRecord plan = MadeUpResult.Plan();
        plan.Capture["field_of_view_degrees"] = 90.0;
        Export(PlyExport.Write, plan);
        Assert.Empty(warnings);
        Check("""
            import meshio
            cloud, trusted = meshio.read('ply/cloud_000003.ply'), confidence[3] >= 0.5
            assert len(cloud.points) == 27
            assert_allclose(np.linalg.norm(cloud.points, axis=1), depth[3][trusted], rtol=1e-6)
            rows, columns = np.nonzero(trusted)
            assert_allclose(cloud.points[:, :2] / cloud.points[:, 2:], np.c_[columns - 3, rows - 2] / 3.5, atol=1e-6)
            assert_array_equal(cloud.point_data['confidence'], confidence[3][trusted])
            """);
    }

    [SkippableFact]
    public void Without_a_field_of_view_the_cloud_is_orthographic_and_says_so()
    {
        Export(PlyExport.Write);
        Assert.Contains("orthographic", Assert.Single(warnings));
        Check("""
            import meshio
            assert_array_equal(meshio.read('ply/cloud_000000.ply').points[:, 2], depth[0][confidence[0] >= 0.5])
            """);
    }

    [SkippableFact]
    public void Ffmpeg_decodes_a_frame_for_each_map_on_one_colour_scale()
    {
        Skip.IfNot(File.Exists("/usr/bin/ffprobe"), "ffmpeg is absent");
        JsonObject record = Export(VideoExport.Write);
        Assert.Equal(25, (double)record["maps_per_second"]);

        // Panels are 511 x 365, the second from x = 531. Each sample is the middle of map pixel (row 2, column 3).
        var scale = new ValueRange((float)record["near_m"], (float)record["far_m"]);
        IEnumerable<Rgb> expected = Enumerable.Range(0, 6).Select(map => ColourMap.Turbo[scale.Share(MadeUpResult.Depth(map)[17])]);
        string colours = string.Join(", ", expected.Select(colour => $"({colour.Red}, {colour.Green}, {colour.Blue})"));
        Check($"""
            import subprocess
            size = json.loads(subprocess.check_output('ffprobe -v error -show_streams -of json depth.mp4'.split()))['streams'][0]
            raw = subprocess.check_output('ffmpeg -v error -i depth.mp4 -f rawvideo -pix_fmt rgb24 -'.split())
            frames = np.frombuffer(raw, np.uint8).reshape(-1, size['height'], size['width'], 3).astype(int)
            assert_allclose(frames[:, 216, 786], [{colours}], atol=12)
            assert_allclose(frames[:, 216, 265], 128, atol=12)
            """);
    }

    [Fact]
    public void Format_lists_may_repeat_and_an_unknown_word_is_named()
    {
        Assert.Equal(["tiff", "ply"], ExportFormat.Parse(["npy, TIFF", "ply,tif"]).Select(format => format.Word));
        Assert.Contains("'gif'", Assert.Throws<InvalidInputException>(() => ExportFormat.Parse(["png,gif"])).Message);
    }

    private JsonObject Export(Func<ExportJob, JsonObject> write, RunRecord plan = null)
    {
        using StoredResult result = StoredResult.Open(MadeUpResult.Write(scratch.Root, plan));
        int steps = 0;
        static void Ramp(int guide, float[] grey) => Enumerable.Range(0, grey.Length).Select(at => (float)at).ToArray().CopyTo(grey, 0);
        JsonObject record = write(new ExportJob(result, Ramp, warnings.Add, () => steps++));
        Assert.Equal(result.Count, steps);
        return record;
    }

    private void Check(string script)
    {
        string python = Environment.GetEnvironmentVariable("PYTHON") ?? "/usr/bin/python3";
        Skip.IfNot(File.Exists(python), $"{python} is absent");
        using Process reader = Process.Start(new ProcessStartInfo(python, ["-B", "-c", Preamble + script])
        {
            WorkingDirectory = scratch.Root,
            RedirectStandardError = true,
        });
        string complaint = reader.StandardError.ReadToEnd();
        reader.WaitForExit();
        Assert.True(reader.ExitCode == 0, complaint);
    }
}
