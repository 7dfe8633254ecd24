using BitMiracle.LibJpeg.Classic;
using SpadFast.Engine;
using SpadFast.Formats.Arrays;
using SpadFast.Formats.Bytes;

namespace SpadFast.Formats.Images;

/// <summary>JPEG through LibJpeg.NET, as stored: a turn noted in its EXIF data is not applied.</summary>
internal static class JpegReader
{
    // A block of 64 pixels takes at least one bit.
    private const int MostPixelsPerByte = 512;

    public static void List(FileContents file)
    {
        jpeg_decompress_struct jpeg = Guarded(file.Path, () => Start(file.Path, new ByteStream(file.Bytes, 0, file.Bytes.Length)));
        if ((long)jpeg.Image_width * jpeg.Image_height > file.Bytes.Length * MostPixelsPerByte)
        {
            throw Refusal.CutShort(file.Path);
        }

        (int width, int height, int channels) = (jpeg.Image_width, jpeg.Image_height, jpeg.Num_components);
        Picture.Add(file, height, width, channels, ElementType.UInt8, (_, pixels) =>
            Decode(file.Path, new ByteStream(file.Bytes, 0, file.Bytes.Length), width, channels, pixels));
    }

    /// <summary>Fills [y, x, channel] with as many rows as fit.</summary>
    public static void Decode(string name, Stream stream, int width, int channels, Span<byte> pixels, bool storedAsRgb = false)
    {
        jpeg_decompress_struct jpeg = Guarded(name, () => Start(name, stream));
        long bytes = (long)jpeg.Image_height * width * channels;
        if (jpeg.Image_width != width || jpeg.Num_components != channels || bytes < pixels.Length || bytes > Limits.BlockBytes)
        {
            throw Refusal.Damaged(name, "a JPEG has another size than was stated");
        }

        jpeg.Jpeg_color_space = storedAsRgb ? J_COLOR_SPACE.JCS_RGB : jpeg.Jpeg_color_space;
        Guarded(name, jpeg.jpeg_start_decompress);
        byte[][] row = [new byte[width * channels]];
        for (; !pixels.IsEmpty; pixels = pixels[row[0].Length..])
        {
            Guarded(name, () => jpeg.jpeg_read_scanlines(row, 1));
            row[0].CopyTo(pixels);
        }
    }

    private static jpeg_decompress_struct Start(string name, Stream stream)
    {
        RequireOrdinary(name, stream);
        var jpeg = new jpeg_decompress_struct(new StrictErrors(name));
        jpeg.jpeg_stdio_src(stream);
        jpeg.jpeg_read_header(require_image: true);
        return jpeg.Num_components is 1 or 3 ? jpeg : throw Refusal.Of(name, "this JPEG is neither grey nor RGB. Save it as one of those.");
    }

    // Walks the segments up to the frame's header, whose marker names the coding and whose first byte is the bits of a sample.
    private static void RequireOrdinary(string name, Stream stream)
    {
        byte[] segment = new byte[5];
        stream.Position = 2;
        while (stream.ReadAtLeast(segment, 5, throwOnEndOfStream: false) == 5 && segment is [0xFF, not (0xDA or 0xFF), ..])
        {
            string? kind = segment[1] switch
            {
                0xC0 or 0xC1 or 0xC2 or 0xC9 or 0xCA when segment[4] == 12 => "has 12 bits a sample",
                0xC3 or 0xCB or 0xF7 => "is lossless",
                0xC5 or 0xC6 or 0xC7 or 0xCD or 0xCE or 0xCF => "is hierarchical",
                _ => null,
            };
            if (kind is not null)
            {
                throw Refusal.NotRead(name, $"this JPEG {kind}", "Save it as PNG or TIFF.");
            }

            stream.Position += (segment[2] << 8) + segment[3] - 3;
        }

        stream.Position = 0;
    }

    // The library throws plain exceptions, and its indexing can fail on damaged tables.
    private static T Guarded<T>(string name, Func<T> call)
    {
        try
        {
            return call();
        }
        catch (Exception error) when (error is not InvalidInputException)
        {
            throw Refusal.Of(name, $"the JPEG does not decode ({error.Message}). Copy it again, or save it as PNG.", error);
        }
    }

    /// <summary>The library would print a warning and fill the rest of a damaged picture with grey.</summary>
    private sealed class StrictErrors(string name) : jpeg_error_mgr
    {
        private J_MESSAGE_CODE code;

        public override void emit_message(int msg_level)
        {
            if (msg_level < 0)
            {
                format_message();
                if (code is J_MESSAGE_CODE.JWRN_JPEG_EOF)
                {
                    throw Refusal.CutShort(name);
                }

                if (code is J_MESSAGE_CODE.JWRN_HIT_MARKER or J_MESSAGE_CODE.JWRN_HUFF_BAD_CODE or J_MESSAGE_CODE.JWRN_MUST_RESYNC)
                {
                    throw Refusal.Damaged(name, "its pixels do not decompress");
                }
            }
        }

        public override void output_message()
        {
        }

        protected override string GetMessageText(int code)
        {
            this.code = (J_MESSAGE_CODE)code;
            return base.GetMessageText(code);
        }
    }
}
