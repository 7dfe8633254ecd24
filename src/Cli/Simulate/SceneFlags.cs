using System.CommandLine;
using System.Text.Json.Nodes;
using SpadFast.Engine;
using SpadFast.Engine.Simulation;
using SpadFast.Formats.Results;

namespace SpadFast.Cli;

/// <summary>The flags that choose what a simulated sensor looks at, and its flaws.</summary>
internal sealed class SceneFlags(SceneKind usualScene)
{
    private static readonly (string Word, SceneKind Kind)[] Scenes =
        [("movers", SceneKind.Movers), ("shift", SceneKind.Shift), ("fan", SceneKind.Fan), ("room", SceneKind.Room)];

    private readonly ChoiceOption<SceneKind> scene = new(
        "--scene",
        "Objects that move on their own, a still life that moves as a whole, a fan, or a ray-traced room in colour.",
        [.. Scenes.OrderBy(choice => choice.Kind != usualScene)]);

    private readonly Option<string> speed = new("--speed")
    {
        HelpName = "X,Y,Z",
        Description = "Motion in a guide period: guide pixels across and down, and metres away. "
            + "Default: about 4% of the view and 5 to 8 cm. A room takes only its pace from X and Y.",
    };

    private readonly Option<int> guides = new("--guides") { HelpName = "N", Description = "Camera frames.", DefaultValueFactory = _ => 7 };
    private readonly Option<bool> sky = new("--sky") { Description = "Open the top of a built-in scene to a sky that returns nothing." };

    private readonly Option<double> hot = new("--hot-pixels")
    {
        HelpName = "X",
        Description = "The fraction of pixels, 0 to 1, whose dark counts are five times the mean photon rate.",
    };

    private readonly Option<double> dead = new("--dead-pixels")
    {
        HelpName = "X",
        Description = "The fraction of pixels, 0 to 1, that never fire.",
    };

    private readonly Option<double> noise = new("--guide-noise")
    {
        HelpName = "X",
        Description = "The camera's noise, in grey levels of 255.",
        DefaultValueFactory = _ => 1.5,
    };

    private readonly Option<int> seed = new("--seed")
    {
        HelpName = "N",
        Description = "Picks the layout and the photons.",
        DefaultValueFactory = _ => 1,
    };

    private readonly PictureFlags picture = new();

    public IEnumerable<Option> Options => [scene, .. picture.Options, speed, guides, sky, hot, dead, noise, seed];

    public SimulationOptions Read(CommandContext context, SensorDescription sensor)
    {
        var options = new SimulationOptions
        {
            Sensor = sensor,
            Scene = scene.Read(context),
            Speed = NumberListOption.Read(context, speed, 3, "40,40,0.05") is { } step ? new SceneSpeed(step[0], step[1], step[2]) : null,
            Guides = context.Get(guides),
            Sky = context.Get(sky),
            HotPixelFraction = context.Get(hot),
            DeadPixelFraction = context.Get(dead),
            GuideNoise = context.Get(noise),
            Seed = context.Get(seed),
        };

        // The picture is fitted to the sensor, so that must be sound. The caller sets the photon level.
        (options with { PhotonsPerPixel = 0 }).Validate();
        return picture.Read(context, sensor) is not { } own ? options
            : options.Sky || (context.Has(scene) && options.Scene != SceneKind.Shift)
                ? throw new InvalidInputException("--image is the scene. Leave out --scene and --sky.")
            : options with { Scene = SceneKind.Shift, Picture = own };
    }

    /// <summary>All that decides the data but the photon level and the background.</summary>
    public JsonObject Settings(CommandContext context, SimulationOptions options) => new()
    {
        ["scene"] = Array.Find(Scenes, choice => choice.Kind == options.Scene).Word,
        ["picture"] = picture.Keys(context),
        ["guides"] = options.Guides,
        ["speed"] = JsonText.Array([options.ResolvedSpeed.XPixels, options.ResolvedSpeed.YPixels, options.ResolvedSpeed.ZMetres]),
        ["sky"] = options.Sky,
        ["hot_pixels"] = options.HotPixelFraction,
        ["dead_pixels"] = options.DeadPixelFraction,
        ["guide_noise"] = options.GuideNoise,
        ["seed"] = options.Seed,
        ["array"] = $"{options.Sensor.Rows}x{options.Sensor.Columns}",
        ["guide_size"] = $"{options.Sensor.GuideWidth}x{options.Sensor.GuideHeight}",
        ["sensor"] = SensorJson.CaptureKeys(options.Sensor),
    };
}
