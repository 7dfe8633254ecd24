using System.Numerics;

namespace SpadFast.Engine.Simulation;

/// <summary>Five objects that drift, turn and change range on their own, and bounce back at the room's limits.</summary>
internal sealed class MoversScene : IScene
{
    private static readonly Shape[] NearToFar = [Shape.Star, Shape.Ball, Shape.Ring, Shape.Gear, Shape.Box];

    private readonly Room room;
    private readonly Vector2 view;
    private readonly Mover[] movers = new Mover[NearToFar.Length];

    public MoversScene(SimulationOptions options)
    {
        room = new Room(options);
        view = new Vector2(options.Sensor.GuideWidth, options.Sensor.GuideHeight);
        SceneSpeed speed = options.ResolvedSpeed;
        var random = new SeededRandom(options.Seed, RandomStream.Layout);
        float firstPlace = random.Between(0, MathF.Tau);
        for (int index = 0; index < movers.Length; index++)
        {
            // They start on a ring, so that none hides another, and head roughly along it.
            float place = firstPlace + (index * 2 * MathF.Tau / movers.Length), heading = place + random.Between(1.5, 2.3);
            var velocity = new Vector2((float)speed.XPixels * MathF.Cos(heading), (float)speed.YPixels * MathF.Sin(heading));
            float radius = room.SizePixels * random.Between(0.14, 0.19), sign = index % 2 == 0 ? 1 : -1;
            movers[index] = new Mover(
                Solid.Random(NearToFar[index], radius, 0.035f * room.SpanMetres, ref random),
                Start: view * (new Vector2(0.5f) + (random.Between(0.26, 0.32) * new Vector2(MathF.Cos(place), MathF.Sin(place)))),
                velocity,
                StartMetres: room.Metres(0.26f + (0.075f * index)),
                MetresPerPeriod: sign * (float)speed.ZMetres * (1 - (0.12f * index)),
                StartRadians: random.Between(0, MathF.Tau),
                RadiansPerPeriod: sign * random.Between(0.15, 0.35) * velocity.Length() / radius);
        }
    }

    public SceneView At(double periods)
    {
        var poses = new Pose[movers.Length];
        for (int index = 0; index < movers.Length; index++)
        {
            Mover mover = movers[index];
            var centre = new Vector2(
                Room.Bounce(mover.Start.X + (mover.Velocity.X * periods), 0.08 * view.X, 0.92 * view.X),
                Room.Bounce(mover.Start.Y + (mover.Velocity.Y * periods), 0.08 * view.Y, 0.92 * view.Y));
            float depth = Room.Bounce(mover.StartMetres + (mover.MetresPerPeriod * periods), room.Metres(0.14f), room.Metres(0.64f));
            poses[index] = new Pose(centre, depth, mover.StartRadians + (mover.RadiansPerPeriod * periods));
        }

        return (x, y) =>
        {
            Surface? nearest = null;
            for (int index = 0; index < poses.Length; index++)
            {
                if (movers[index].Solid.Hit(poses[index], x, y) is { } hit && !(hit.DepthMetres >= nearest?.DepthMetres))
                {
                    nearest = hit;
                }
            }

            return nearest ?? room.Backdrop(x, y);
        };
    }

    private sealed record Mover(
        Solid Solid, Vector2 Start, Vector2 Velocity, float StartMetres, float MetresPerPeriod, float StartRadians, float RadiansPerPeriod);
}
