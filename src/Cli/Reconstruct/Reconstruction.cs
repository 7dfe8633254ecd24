using SpadFast.Engine;
using SpadFast.Engine.Hosting;
using SpadFast.Formats.Results;
using SpadFast.Formats.Runs;

namespace SpadFast.Cli;

/// <summary>One run of reconstruct, from the locked output folder to the committed result.</summary>
internal sealed class Reconstruction : IDisposable
{
    private readonly CommandContext context;
    private readonly RunFlags flags;
    private readonly CaptureInput input;
    private readonly MapRange range;
    private readonly InputGuard inputs;
    private readonly ResultFolder folder;
    private OutputRequest request;

    public Reconstruction(
        CommandContext context, RunFlags flags, OutputRequest request, CaptureInput input, MapRange range, InputGuard inputs)
    {
        (this.context, this.flags, this.request) = (context, flags, request);
        (this.input, this.range, this.inputs) = (input, range, inputs);
        CheckInputsAreSafe(Names);
        folder = new ResultFolder(request.Folder);
    }

    /// <summary>Told of progress, if there is one.</summary>
    public IReconstructHost? Host { get; init; }

    private IEnumerable<string> Names => input.FindsCorners ? request.Names.Append(ResultNames.Registration) : request.Names;

    /// <summary>False, with nothing done, if it was <paramref name="onlyToGoOn"/> and the folder has no run to go on with.</summary>
    public bool Run(EngineOptions options, bool onlyToGoOn)
    {
        if (!request.Resume)
        {
            CheckReplaceable(earlierIsOurs: false);
        }

        input.Register(context);
        var source = new PreviewTap(input.Source, range);
        BatchRun run = new(source, options, (range.Start, range.End));
        try
        {
            RunRecord plan = Plan(options, run.Engine, input.Fingerprints());
            Inheritance inheritance = Resumption.Of(folder, plan, request.Resume, request.Force);
            if (onlyToGoOn && inheritance == Inheritance.Nothing)
            {
                return false;
            }

            RunAdvice.Before(options, run.Engine, context.Warn);
            if (inheritance == Inheritance.Finished)
            {
                run.Dispose();
                CompleteFinished(source);
                return true;
            }

            using MapWriter writer = StartWriting(plan, inheritance, options.Profiler);
            int kept = writer.Written().Count;
            if (kept > 0 && kept < range.Count)
            {
                run.Dispose();
                run = new BatchRun(source, options, (range.Start + (kept / range.Rate), range.End));
            }

            source.FindNaive(context.Cancellation);
            IReadOnlyList<MapRecord> maps = kept < range.Count ? Compute(run, writer, source, options.PriorName) : writer.Written();
            run.Dispose();
            writer.Dispose();
            Finish(plan with { Maps = maps, Seconds = writer.EarlierSeconds, Stages = StageNames.Seconds(options.Profiler!) }, source);
            return true;
        }
        finally
        {
            run.Dispose();
        }
    }

    public void Dispose() => folder.Dispose();

    private void CheckInputsAreSafe(IEnumerable<string> names)
    {
        foreach (string name in names)
        {
            inputs.Check(Path.Combine(request.Folder, name));
        }
    }

    private void CheckReplaceable(bool earlierIsOurs)
    {
        // Replacing a result also removes its files that the new one lacks.
        IEnumerable<string>? topNames = folder.Earlier()?.Files.Select(name => name.Split('/')[0]).Distinct();
        string[] earlier = topNames is null ? [] : [RunRecord.FileName, .. topNames];
        folder.CheckReplaceable(earlierIsOurs ? Names.Except(earlier) : Names, request.Force);
        CheckInputsAreSafe(earlier);
    }

    private RunRecord Plan(EngineOptions options, DepthEngine engine, (string Id, string State) data) => new()
    {
        Range = range,
        Width = engine.Sensor.GuideWidth,
        Height = engine.Sensor.GuideHeight,
        Settings = flags.Settings(context, options, engine),
        Capture = input.Keys,
        DataId = data.Id,
        DataState = data.State,
        TimesAreSeconds = input.TimesAreSeconds,
        Backend = engine.Backend == Backend.Cuda ? "cuda" : "cpu",
        BackendReason = engine.BackendReason,
        VectorBits = DepthEngine.VectorBits,
    };

    private MapWriter StartWriting(RunRecord plan, Inheritance inheritance, Profiler? profiler)
    {
        if (request.Resume)
        {
            CheckReplaceable(earlierIsOurs: false);
        }

        if (inheritance == Inheritance.Unfinished)
        {
            string maker = folder.Unfinished()!.Maker;
            if (maker != plan.Maker)
            {
                context.Warn($"The run began on {maker}, and went on with {plan.Maker}. Depth may differ slightly from a single run's.");
            }

            folder.ClearAllButMaps();
        }
        else
        {
            folder.Clear();
            plan.Write(folder.PlanPath);
        }

        return new MapWriter(folder, plan, profiler, context.Cancellation);
    }

    private IReadOnlyList<MapRecord> Compute(BatchRun run, MapWriter writer, PreviewTap preview, string prior)
    {
        int kept = writer.Written().Count;
        SensorDescription sensor = run.Engine.Sensor;
        folder.CheckSpace(request.LeastBytes((long)sensor.GuideWidth * sensor.GuideHeight, range.Count, kept));
        if (kept > 0)
        {
            context.Note($"Resuming after {kept} of {range.Count} maps, with the {prior} prior.");
        }

        using ProgressMeter meter = context.Progress("maps", range.Count, kept);
        try
        {
            run.Run(
                (info, depthMetres, confidence) =>
                {
                    writer.Append(MapRecord.Of(info, run.Engine.LastChangesMetres), depthMetres, confidence);
                    folder.KeepUnfinished = true;
                    preview.Offer(info.Index, depthMetres, confidence);
                    meter.Advance();
                    Host?.ShowProgress((int)(info.Index - range.FirstMap + 1), range.Count);
                },
                context.Cancellation);
            return writer.Written();
        }
        catch (InvalidInputException) when (kept == 0)
        {
            // The mended capture will be another one, so these maps can never be resumed.
            folder.KeepUnfinished = false;
            throw;
        }
        catch when (folder.KeepUnfinished)
        {
            context.Note("The finished maps are kept. Run again with --resume to go on.");
            throw;
        }
    }

    // Formats that a finished result lacks are made from a copy of its maps, so that it stays whole until it is replaced.
    private void CompleteFinished(PreviewTap source)
    {
        var whole = new PartList([folder.Root]);
        RunRecord earlier = whole.Parts[0].Run;
        if (request.IsMetBy(earlier))
        {
            request.Announce(context, earlier, "complete already");
            return;
        }

        request = request.Including(earlier);
        request.CheckEncoders();
        CheckReplaceable(earlierIsOurs: true);
        folder.Clear();
        folder.CheckSpace(request.LeastBytes((long)earlier.Width * earlier.Height, range.Count, mapsWritten: 0));
        using (var writer = new MapWriter(folder, earlier))
        {
            whole.CopyMaps(writer, context.Cancellation.ThrowIfCancellationRequested);
            writer.Written();
        }

        source.FindNaive(context.Cancellation);
        Finish(earlier, source);
    }

    private void Finish(RunRecord run, PreviewTap source)
    {
        input.ShowWarnings(context);
        RunAdvice.After(run.Maps, context.Warn);
        RunRecord UpToDate() => run with { Warnings = [.. run.Warnings.Union(context.Warnings)], Seconds = run.Seconds + context.Seconds };
        using (var result = new StoredResult(folder.Staging, run))
        {
            File.WriteAllBytes(folder.Staged(ResultNames.Preview), source.Png(result));
            run = run with { Formats = request.Export(context, result, (guide, grey) => source.ReadGuide(guide, grey)) };
        }

        if (input.DrawOverlay is not null)
        {
            File.WriteAllBytes(folder.Staged(ResultNames.Registration), input.DrawOverlay());
        }

        if (request.Report)
        {
            using var result = new StoredResult(folder.Staging, UpToDate());
            ReportHook.Write(result, source, context);
        }

        context.Cancellation.ThrowIfCancellationRequested();
        run = folder.Commit(UpToDate());
        request.Announce(context, run, $"in {run.Seconds:0.00} s on {(run.Backend == "cuda" ? "CUDA" : "the CPU")}");
    }
}
