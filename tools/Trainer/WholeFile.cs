namespace SpadFast.Trainer;

internal static class WholeFile
{
    /// <summary>A run that is killed leaves the old file or the new one, never a part.</summary>
    public static void Write(string path, Action<BinaryWriter> write)
    {
        using (var writer = new BinaryWriter(File.Create(path + ".part")))
        {
            write(writer);
        }

        File.Move(path + ".part", path, overwrite: true);
    }
}
