using SpadFast.Engine;

namespace SpadFast.Formats.Captures;

/// <summary>A capture while it is being opened. The rig's keys and then the survey of the first frames complete it.</summary>
internal sealed class CaptureDraft
{
    public required PhotonFrames Photons { get; init; }

    public required Timeline Timeline { get; init; }

    public required List<string> Warnings { get; init; }

    /// <summary>What is set here is recorded as the resolved keys.</summary>
    public required CaptureSettings Settings { get; set; }

    /// <summary>Until the survey has run, a pulse that was not given is one bin wide, and a photon is one count.</summary>
    public required SensorDescription Sensor { get; set; }

    /// <summary>The bins [First, End) of <see cref="Photons"/> that gate_m lets through.</summary>
    public required (int First, int End) GatedBins { get; set; }

    public bool PulseIsEstimated { get; set; }
}
