using SpadFast.Engine.Operations;

namespace SpadFast.Tests.Operations;

internal static unsafe partial class Twin
{
    public static void Run(in BlendModel a)
    {
        (int count, int stride) = (a.Slots.Size->Count, a.Slots.Size->Stride);
        var returns = new float[a.Grid.Cells * stride];
        double photons = 0, reflectivities = 0;
        for (int cell = 0; cell < a.Grid.Cells; cell++)
        {
            float reflectivity = Math.Max(a.Guide[cell], BlendModel.LeastReflectivity);
            photons += a.Facts[cell].Mass * a.Facts[cell].Scale;
            reflectivities += reflectivity;
            for (int slot = 0; slot < count; slot++)
            {
                returns[(cell * stride) + slot] = reflectivity * Math.Max(1 - Math.Abs(a.Slots.BinOfSlot[slot] - a.Depth[cell]), 0);
            }
        }

        fixed (float* sharp = returns)
        {
            returns = Blur(sharp, a.Grid, stride, a.Grid.CellsPerPixel > 1 ? Footprint(a.Grid) : [1]);
        }

        for (int cell = 0; cell < a.Grid.Cells; cell++)
        {
            var blended = new double[stride];
            for (int slot = 0; slot < count; slot++)
            {
                double model = 0;
                for (int other = Math.Max(slot - a.TapRadius, 0); other <= Math.Min(slot + a.TapRadius, count - 1); other++)
                {
                    model += a.Taps[other - slot + a.TapRadius] * returns[(cell * stride) + other];
                }

                double measured = a.Signal[(cell * stride) + slot] * a.Facts[cell].Scale;
                blended[slot] = (measured + (a.Mu * model * photons / reflectivities)) / (1 + a.Mu);
            }

            double positive = blended.Where(value => value > 0).Sum(), scale = positive + 1 + Math.Sqrt(a.Facts[cell].Background);
            (a.Facts[cell].Scale, a.Facts[cell].Mass) = ((float)scale, (float)(positive / scale));
            for (int slot = 0; slot < stride; slot++)
            {
                a.Signal[(cell * stride) + slot] = (float)(blended[slot] / scale) + Warp.Tiny;
            }
        }
    }
}
