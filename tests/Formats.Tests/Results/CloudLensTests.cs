using System.Diagnostics;
using System.Text.Json.Nodes;
using SpadFast.Formats.Results;
using SpadFast.Tests;

namespace SpadFast.Formats.Tests.Results;

public sealed class CloudLensTests : IDisposable
{
    private const string Matrix = "[[7.1, 0, 3.2], [0, 6.8, 1.9], [0, 0, 1]]", Distortion = "[-0.28, 0.09, 0.004, -0.007, -0.013]";

    private readonly ScratchFolder scratch = new();

    public void Dispose() => scratch.Dispose();

    [SkippableFact]
    public void OpenCV_projects_each_point_back_to_its_pixel()
    {
        string python = Environment.GetEnvironmentVariable("PYTHON") ?? "/usr/bin/python3";
        Skip.IfNot(File.Exists(python), $"{python} is absent");
        RunRecord plan = MadeUpResult.Plan();
        (plan.Capture["camera_matrix"], plan.Capture["camera_distortion"]) = (JsonNode.Parse(Matrix), JsonNode.Parse(Distortion));
        using StoredResult result = StoredResult.Open(MadeUpResult.Write(scratch.Root, plan));
        PlyExport.Write(new ExportJob(result, (_, _) => { }, warning => Assert.Fail(warning), () => { }));

        string script = $"""
            import cv2, meshio, numpy as np
            points, trusted = meshio.read('ply/cloud_000003.ply').points, np.load('confidence.npy')[3] >= 0.5
            pixels = cv2.projectPoints(np.float64(points), np.zeros(3), np.zeros(3), np.array({Matrix}), np.array({Distortion}))[0]
            np.testing.assert_allclose(pixels[:, 0, ::-1], np.argwhere(trusted), atol=2e-3)
            np.testing.assert_allclose(np.linalg.norm(points, axis=1), np.load('depth.npy')[3][trusted], rtol=1e-6)
            """;
        var start = new ProcessStartInfo(python, ["-B", "-c", script]) { WorkingDirectory = scratch.Root, RedirectStandardError = true };
        using Process reader = Process.Start(start);
        string complaint = reader.StandardError.ReadToEnd();
        reader.WaitForExit();
        Assert.True(reader.ExitCode == 0, complaint);
    }
}
