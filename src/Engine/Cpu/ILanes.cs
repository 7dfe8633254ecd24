namespace SpadFast.Engine.Cpu;

/// <summary>A vector of floats. Each kernel is written once against it, and compiled for 512, 256 and 128 bits.</summary>
internal unsafe interface ILanes<T>
    where T : unmanaged, ILanes<T>
{
    static abstract int Count { get; }

    /// <summary>0, 1, 2 and so on.</summary>
    static abstract T Indices { get; }

    static abstract implicit operator T(float value);

    static abstract T operator +(T left, T right);

    static abstract T operator -(T left, T right);

    static abstract T operator *(T left, T right);

    static abstract T operator /(T left, T right);

    static abstract T Load(float* source);

    static abstract T LoadBytes(byte* source);

    static abstract T LoadWords(ushort* source);

    /// <summary>Two floats, in every pair of lanes.</summary>
    static abstract T LoadPair(float* source);

    /// <summary>Rows of four floats, <paramref name="stride"/> apart.</summary>
    static abstract T LoadTile(float* source, nint stride);

    /// <summary>image[row x stride + column] for whole rows and columns.</summary>
    static abstract T Gather(float* image, T row, T column, int stride);

    /// <summary>left x right + addend, fused where the processor can.</summary>
    static abstract T MultiplyAdd(T left, T right, T addend);

    static abstract T Min(T left, T right);

    static abstract T Max(T left, T right);

    static abstract T Abs(T value);

    static abstract T Sqrt(T value);

    static abstract T Floor(T value);

    /// <summary>The natural logarithm.</summary>
    static abstract T Log(T value);

    /// <summary>Lane i takes lane lanes[i] of the values. Each of the lanes is a whole number from 0 to Count - 1.</summary>
    static abstract T Shuffle(T values, T lanes);

    /// <summary>Lanes 0 and 1 change places, as do 2 and 3, and so on.</summary>
    static abstract T SwapPairs(T values);

    /// <summary>x^(-1/4) to 3.5%, from the bits alone: they are nearly a logarithm. The same on every processor.</summary>
    static abstract T RoughInverseFourthRoot(T value);

    /// <summary>2 to the power of a whole number from -126 to 127.</summary>
    static abstract T PowerOfTwo(T exponent);

    /// <summary>left &lt; right ? then : otherwise, in each lane.</summary>
    static abstract T IfLess(T left, T right, T then, T otherwise);

    /// <summary>Bit i is set if lane i of the left is less.</summary>
    static abstract uint LessBits(T left, T right);

    static abstract float Sum(T value);

    static abstract float Highest(T value);

    static abstract float Lowest(T value);

    static abstract void Store(float* target, T value);

    static abstract void StoreTile(float* target, nint stride, T value);

    static abstract void StoreWhole(int* target, T value);
}
