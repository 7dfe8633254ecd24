namespace SpadFast.Trainer.Data;

/// <summary>Keeps examples in files of a few scenes each, so that making them can stop and go on.</summary>
internal static class ExampleStore
{
    private const int FileScenes = 50;

    public static Example[] MakeOrRead(TrainingOptions options, TextWriter log)
    {
        Directory.CreateDirectory(options.Folder);
        var files = new List<Example>[(options.Scenes + FileScenes - 1) / FileScenes];
        int done = 0;
        Parallel.For(0, files.Length, new ParallelOptions { MaxDegreeOfParallelism = options.Threads }, file =>
        {
            (int first, int end) = (file * FileScenes, Math.Min((file + 1) * FileScenes, options.Scenes));
            string path = Path.Combine(options.Folder, $"seed-{options.Seed}-scenes-{first}-{end}.bin");
            bool isNew = !File.Exists(path);
            files[file] = isNew ? Make(path, options.Seed, first, end) : Read(path);
            int scenes = Interlocked.Add(ref done, end - first);
            if (isNew)
            {
                log.WriteLine($"{scenes} of {options.Scenes} scenes");
            }
        });
        return [.. files.SelectMany(examples => examples)];
    }

    private static List<Example> Make(string path, int seed, int first, int end)
    {
        List<Example> examples = [.. Enumerable.Range(first, end - first).SelectMany(scene => new ExampleMaker(seed, scene).Examples())];
        WholeFile.Write(path, writer => examples.ForEach(example => example.Write(writer)));
        return examples;
    }

    private static List<Example> Read(string path)
    {
        using var reader = new BinaryReader(File.OpenRead(path));
        List<Example> examples = [];
        while (reader.BaseStream.Position < reader.BaseStream.Length)
        {
            examples.Add(Example.Read(reader));
        }

        return examples;
    }
}
