using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;
using SpadFast.Formats.Images;

namespace SpadFast.Formats.Video;

/// <summary>A video as an array [frame, y, x, channel]. ffmpeg decodes it from its start, since seeking is not always exact.</summary>
internal sealed class VideoFrames : IDisposable
{
    // The option that passes frames through is -vsync in ffmpeg 4 and -fps_mode in later ones. Stamping them anew needs neither.
    // They are put further apart than any frame lasts, so that none is repeated or dropped.
    private static readonly string[] EveryFrameOnce = ["-vf", "settb=1,setpts=N*1000", "-r", "1/1000"];

    private readonly VideoProbe video;
    private readonly DecodedBytes decoded;
    private VideoProgram? decoder;
    private long nextFrame;

    public VideoFrames(VideoProbe video)
    {
        this.video = video;
        (int channels, ElementType type) = (video.Grey ? 1 : 3, video.Deep ? ElementType.UInt16 : ElementType.UInt8);
        int frameBytes = Picture.CheckedBytes(video.Path, video.Height, video.Width, channels * type.Size());
        decoded = new DecodedBytes(video.Path, frameBytes, video.Frames, Decode);
        Variable = Variable.Of("", new FlatArray(video.Path, decoded, 0, [video.Frames, video.Height, video.Width, channels], type));
    }

    public Variable Variable { get; }

    public void Dispose()
    {
        decoder?.Dispose();
        decoder = null;
        decoded.Dispose();
    }

    private void Decode(long frame, Span<byte> pixels)
    {
        if (decoder is null || frame < nextFrame)
        {
            decoder?.Dispose();
            decoder = null;
            string format = video.Grey ? (video.Deep ? "gray16le" : "gray") : (video.Deep ? "rgb48le" : "rgb24");

            // The errors of frames before the first key frame are expected.
            string[] strictness = video.LostAtStart > 0 ? [] : ["-xerror"];
            decoder = new VideoProgram("ffmpeg", video.Path,
            [
                "-nostdin", .. strictness, "-map", "0:v:0", .. EveryFrameOnce, "-s", $"{video.Width}x{video.Height}",
                "-sws_flags", "bilinear+accurate_rnd+bitexact+full_chroma_int", "-pix_fmt", format, "-f", "rawvideo", "pipe:1",
            ]);
            nextFrame = -video.GarbledAtStart;
        }

        for (; nextFrame <= frame; nextFrame++)
        {
            if (decoder.Output.ReadAtLeast(pixels, pixels.Length, throwOnEndOfStream: false) < pixels.Length)
            {
                throw decoder.Failure();
            }
        }
    }
}
