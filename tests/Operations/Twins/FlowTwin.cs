using SpadFast.Engine.Operations;

namespace SpadFast.Tests.Operations;

internal static unsafe partial class Twin
{
    public static void Run(in Flow a)
    {
        Plane first = new(a.First, a.Width, a.Height), second = new(a.Second, a.Width, a.Height);
        (float firstGain, float secondGain) = (a.FirstGain, a.SecondGain);
        Field one = new(a.Width, a.Height, (x, y) => first[x, y] * firstGain);
        Field other = new(a.Width, a.Height, (x, y) => second[x, y] * secondGain);
        Store(Solve(a, one, other, a.FinestWarps), a.Forward);
        if (a.Backward is not null)
        {
            Store(Solve(a, other, one, a.FinestWarps), a.Backward);
            Trust(a, a.Forward, a.Backward);
            Trust(a, a.Backward, a.Forward);
        }

        static void Store((Field U, Field V) flow, float* motion)
        {
            flow.U.Values.CopyTo(new Span<float>(motion, flow.U.Values.Length));
            flow.V.Values.CopyTo(new Span<float>(motion + flow.U.Values.Length, flow.V.Values.Length));
        }
    }

    private static (Field U, Field V) Solve(in Flow a, Field first, Field second, int warps)
    {
        Field u = first.Zeros(), v = first.Zeros();
        if (Math.Min(first.Width, first.Height) >= Flow.SmallestHalved)
        {
            (Field coarseU, Field coarseV) = Solve(a, Halve(first), Halve(second), a.Warps);
            u = first.Map((x, y) => 2 * coarseU.Bilinear((x - 0.5) / 2, (y - 0.5) / 2));
            v = first.Map((x, y) => 2 * coarseV.Bilinear((x - 0.5) / 2, (y - 0.5) / 2));
        }

        Field ux = first.Zeros(), uy = first.Zeros(), vx = first.Zeros(), vy = first.Zeros();
        for (int warp = 0; warp < warps; warp++)
        {
            Field warped = first.Map((x, y) => second.Bilinear(x + u[x, y], y + v[x, y]));
            Field mean = first.Map((x, y) => (first[x, y] + warped[x, y]) / 2);
            Field inside = first.Map((x, y) => new Plane(null, first.Width, first.Height).Contains(x + u[x, y], y + v[x, y]) ? 1 : 0);
            Field gx = first.Map((x, y) => inside[x, y] * (mean[x + 1, y] - mean[x - 1, y]) / 2);
            Field gy = first.Map((x, y) => inside[x, y] * (mean[x, y + 1] - mean[x, y - 1]) / 2);
            Field constant = first.Map((x, y) => warped[x, y] - first[x, y] - (gx[x, y] * u[x, y]) - (gy[x, y] * v[x, y]));
            for (int step = 0; step < a.Steps; step++)
            {
                for (int at = 0; at < u.Values.Length; at++)
                {
                    float slopeX = gx.Values[at], slopeY = gy.Values[at];
                    float residual = constant.Values[at] + (slopeX * u.Values[at]) + (slopeY * v.Values[at]);
                    float pull = Math.Clamp(
                        residual / ((slopeX * slopeX) + (slopeY * slopeY) + 1e-9f), -a.Attachment * Flow.Theta, a.Attachment * Flow.Theta);
                    u.Values[at] += (Flow.Theta * Divergence(ux, uy, at)) - (pull * slopeX);
                    v.Values[at] += (Flow.Theta * Divergence(vx, vy, at)) - (pull * slopeY);
                }

                UpdateDual(u, ux, uy);
                UpdateDual(v, vx, vy);
            }

            (u, v) = (MedianOfFive(MedianOfFive(u, 1, 0), 0, 1), MedianOfFive(MedianOfFive(v, 1, 0), 0, 1));
        }

        return (u, v);
    }

    private static Field Halve(Field fine) => new((fine.Width + 1) / 2, (fine.Height + 1) / 2, (x, y) =>
    {
        ReadOnlySpan<double> taps = [0.125, 0.375, 0.375, 0.125];
        double sum = 0;
        for (int tap = 0; tap < 16; tap++)
        {
            sum += taps[tap % 4] * taps[tap / 4] * fine[(2 * x) - 1 + (tap % 4), (2 * y) - 1 + (tap / 4)];
        }

        return sum;
    });

    private static float Divergence(Field across, Field down, int at) =>
        across.Values[at] - (at % across.Width > 0 ? across.Values[at - 1] : 0) + down.Values[at] - (
            at >= down.Width ? down.Values[at - down.Width] : 0);

    private static void UpdateDual(Field flow, Field across, Field down)
    {
        const float Rate = 0.25f / Flow.Theta;
        for (int y = 0, at = 0; y < flow.Height; y++)
        {
            for (int x = 0; x < flow.Width; x++, at++)
            {
                float dx = flow[x + 1, y] - flow[x, y], dy = flow[x, y + 1] - flow[x, y];
                float shrink = 1 + (Rate * MathF.Sqrt((dx * dx) + (dy * dy)));
                across.Values[at] = (across.Values[at] + (Rate * dx)) / shrink;
                down.Values[at] = (down.Values[at] + (Rate * dy)) / shrink;
            }
        }
    }

    private static Field MedianOfFive(Field field, int dx, int dy) => field.Map((x, y) =>
    {
        Span<float> five =
        [
            field[x - (2 * dx), y - (2 * dy)], field[x - dx, y - dy], field[x, y], field[x + dx, y + dy], field[x + (2 * dx), y + (2 * dy)],
        ];
        five.Sort();
        return five[2];
    });

    private static void Trust(in Flow a, float* motion, float* reverseMotion)
    {
        Plane own = new(motion, a.Width, a.Height), reverse = new(reverseMotion, a.Width, a.Height);
        for (int cell = 0; cell < a.Width * a.Height; cell++)
        {
            int x = cell % a.Width, y = cell / a.Width;
            double dx = own[x, y], dy = own.Next[x, y];
            double miss = double.Hypot(dx + reverse.Bilinear(x + dx, y + dy), dy + reverse.Next.Bilinear(x + dx, y + dy)) / a.MissCells;
            own.Next.Next[x, y] = own.Contains(x + dx, y + dy) ? -(float)Math.Min(miss * miss, Flow.MostDoubt) : 0;
        }
    }

    /// <summary>A <see cref="Plane"/> that owns its values.</summary>
    private sealed class Field
    {
        public Field(int width, int height, Func<int, int, double> value)
        {
            (Width, Height, Values) = (width, height, new float[width * height]);
            for (int at = 0; at < Values.Length; at++)
            {
                Values[at] = (float)value(at % width, at / width);
            }
        }

        public int Width { get; }

        public int Height { get; }

        public float[] Values { get; }

        public float this[int x, int y] => Values[(Math.Clamp(y, 0, Height - 1) * Width) + Math.Clamp(x, 0, Width - 1)];

        public Field Map(Func<int, int, double> value) => new(Width, Height, value);

        public Field Zeros() => Map((_, _) => 0);

        public double Bilinear(double x, double y)
        {
            fixed (float* values = Values)
            {
                return new Plane(values, Width, Height).Bilinear(x, y);
            }
        }
    }
}
