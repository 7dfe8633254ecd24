using SpadFast.Formats.Arrays;
using SpadFast.Formats.Files;
using SpadFast.Formats.Images;

namespace SpadFast.Formats;

/// <summary>One picture as [y, x]: the mean of its colours, on the file's own scale, which <paramref name="Type"/> tells.</summary>
internal sealed record GreyImage(int Width, int Height, float[] Values, ElementType Type)
{
    /// <summary>Reads "file" or "file:variable", in any format.</summary>
    public static GreyImage Read(string location)
    {
        var found = Location.Find(location, Environment.CurrentDirectory);
        using DataFile file = DataFile.Open(found.RequireFile());
        var picture = GreyFrames.OfOnePicture(file, found.Variable);
        float[] values = new float[picture.Width * picture.Height];
        picture.Read(0, values);
        return new GreyImage(picture.Width, picture.Height, values, picture.Type);
    }
}
