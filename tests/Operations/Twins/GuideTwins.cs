using SpadFast.Engine.Operations;

namespace SpadFast.Tests.Operations;

/// <summary>Each operation as plain loops on one thread, written from its description in src/Engine/Operations.</summary>
internal static unsafe partial class Twin
{
    public static void Run(in ReduceGuide a)
    {
        for (int cell = 0; cell < a.Width * a.Height; cell++)
        {
            (double x, double y) = a.TargetToSource.Apply((cell % a.Width) + 0.5f, (cell / a.Width) + 0.5f);
            (x, y) = (Math.Clamp(x, 0.5, a.SourceWidth - 0.5), Math.Clamp(y, 0.5, a.SourceHeight - 0.5));
            double sum = 0, area = 0;
            for (int row = (int)Math.Max(y - a.HalfHeight, 0); row < Math.Min(y + a.HalfHeight, a.SourceHeight); row++)
            {
                for (int column = (int)Math.Max(x - a.HalfWidth, 0); column < Math.Min(x + a.HalfWidth, a.SourceWidth); column++)
                {
                    double overlap = Overlap(column, x, a.HalfWidth) * Overlap(row, y, a.HalfHeight);
                    sum += overlap * a.Source[(row * a.SourceWidth) + column];
                    area += overlap;
                }
            }

            a.Target[cell] = (float)(a.Gain * sum / area);
        }

        static double Overlap(int pixel, double centre, double half) => Math.Min(pixel + 1, centre + half) - Math.Max(pixel, centre - half);
    }

    public static void Run(in BetweenMotion a)
    {
        Plane forward = new(a.Forward, a.Width, a.Height), backward = new(a.Backward, a.Width, a.Height);
        Plane motion = new(a.Motion, a.Width, a.Height);
        double share = a.Share, rest = 1 - share;
        for (int cell = 0; cell < a.Width * a.Height; cell++)
        {
            int x = cell % a.Width, y = cell / a.Width;
            (double Dx, double Dy, double LogTrust) earlier = Trace(forward, share, x, y), later = Trace(backward, rest, x, y);
            double earlierWeight = Math.Exp(earlier.LogTrust), laterWeight = Math.Exp(later.LogTrust);
            double laterPart = laterWeight / (earlierWeight + laterWeight);
            double dx = double.Lerp(earlier.Dx, -later.Dx, laterPart), dy = double.Lerp(earlier.Dy, -later.Dy, laterPart);
            (motion[x, y], motion.Next[x, y]) = ((float)dx, (float)dy);
            motion.Next.Next[x, y] = (float)Math.Max(earlier.LogTrust, later.LogTrust);

            earlierWeight = motion.Contains(x - (share * dx), y - (share * dy)) ? earlierWeight : 1e-4;
            laterWeight = motion.Contains(x + (rest * dx), y + (rest * dy)) ? laterWeight : 1e-4;
            a.Blend[cell] = (float)(share * laterWeight / ((share * laterWeight) + (rest * earlierWeight)));
        }

        static (double, double, double) Trace(Plane field, double share, int x, int y)
        {
            double startX = x, startY = y;
            for (int step = 0; step < 2; step++)
            {
                (startX, startY) = (x - (share * field.Nearest(startX, startY)), y - (share * field.Next.Nearest(startX, startY)));
            }

            return (field.Nearest(startX, startY), field.Next.Nearest(startX, startY), field.Next.Next.Nearest(startX, startY));
        }
    }

    public static void Run(in BetweenGuide a)
    {
        Plane motion = new(a.Motion, a.GridWidth, a.GridHeight), blend = new(a.Blend, a.GridWidth, a.GridHeight);
        for (int pixel = 0; pixel < a.Width * a.Height; pixel++)
        {
            (double x, double y) = a.GuideToCells.Apply((pixel % a.Width) + 0.5f, (pixel / a.Width) + 0.5f);
            double dx = motion.Bilinear(x - 0.5, y - 0.5), dy = motion.Next.Bilinear(x - 0.5, y - 0.5);
            double earlier = Grey(a, a.Earlier, x - (a.Share * dx), y - (a.Share * dy));
            double later = Grey(a, a.Later, x + ((1 - a.Share) * dx), y + ((1 - a.Share) * dy));
            a.Target[pixel] = (float)double.Lerp(earlier, later, blend.Bilinear(x - 0.5, y - 0.5));
        }

        static double Grey(in BetweenGuide a, float* guide, double cellX, double cellY)
        {
            (float x, float y) = a.CellsToGuide.Apply((float)cellX, (float)cellY);
            return new Plane(guide, a.Width, a.Height).Bilinear(x - 0.5, y - 0.5);
        }
    }
}
