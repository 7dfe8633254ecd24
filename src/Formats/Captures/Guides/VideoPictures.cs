using SpadFast.Formats.Files;
using SpadFast.Formats.Video;

namespace SpadFast.Formats.Captures;

/// <summary>A video, or a folder of the files that one was split into. One file is decoded at a time.</summary>
internal sealed class VideoPictures : IPictureSeries
{
    private readonly FrameFolder? folder;
    private readonly VideoProbe[] videos;
    private readonly PartStarts starts;
    private (int Part, VideoFrames Frames, PictureStack Stack)? open;

    public VideoPictures(Location location, FrameFolder? folder)
    {
        folder?.RequireNumbered();
        (this.folder, Paths) = (folder, folder?.Paths ?? [location.Path]);
        videos = Array.ConvertAll(Paths, VideoProbe.Of);
        starts = new PartStarts(videos.Length, part => videos[part].Frames);
    }

    public long Count => starts.Total;

    public string Description => $"{videos[0].Codec} video{(videos.Length > 1 ? $", {videos.Length} files joined" : "")}";

    public string? Unevenness => folder?.FindGap() ?? (Array.Find(videos, video => video.GapAfter is not null) is { } uneven
        ? $"{uneven.Path}: the time stamps are uneven after frame {uneven.GapAfter}, but the guides are taken as evenly spaced. "
            + "If some were dropped, give photon_times and guide_times."
        : null);

    public IEnumerable<string> Notes => videos.Where(video => video.LostAtStart > 0).Take(Limits.Notes).Select(video =>
        $"{video.Path}: the video starts before a key frame, so its first {video.LostAtStart} frames cannot be decoded. "
        + $"The other {video.Frames} are the guides, and times count from the first of those.");

    public string[] Paths { get; }

    public (PictureStack Stack, long Place) Find(int index)
    {
        (int part, long place) = starts.Find(index);
        if (open?.Part != part)
        {
            Dispose();
            var frames = new VideoFrames(videos[part]);
            open = (part, frames, new PictureStack(frames.Variable, "fyxc"));
        }

        return (open!.Value.Stack, place);
    }

    public void Dispose()
    {
        open?.Frames.Dispose();
        open = null;
    }
}
