using System.Text.Unicode;
using SpadFast.Engine;

namespace SpadFast.Native;

/// <summary>Checks what a C host passes, before anything is read through it.</summary>
internal static unsafe class Arguments
{
    public static Span<T> Array<T>(T* values, nuint length, string name)
        where T : unmanaged
    {
        if (length > int.MaxValue)
        {
            throw new InvalidInputException($"The length of {name} is {length}, and at most {int.MaxValue} is allowed.");
        }

        return values is null && length > 0 ? throw Null(name) : new Span<T>(values, (int)length);
    }

    /// <summary>Every struct starts with its size. A later version that adds fields must go on accepting today's size.</summary>
    public static ref T Struct<T>(T* value, string name)
        where T : unmanaged
    {
        uint size = value is null ? throw Null(name) : *(uint*)value;
        if (size != sizeof(T))
        {
            throw new InvalidInputException(
                $"{name}.size is {size}, but this library's struct has {sizeof(T)} bytes. "
                + "Set it to the struct's sizeof, with the header of this release.");
        }

        return ref *value;
    }

    /// <summary>Waits beyond what the runtime can time, about 24 days, are endless.</summary>
    public static TimeSpan Duration(double seconds, string name) => seconds switch
    {
        >= int.MaxValue / 1000 => Timeout.InfiniteTimeSpan,
        >= 0 => TimeSpan.FromSeconds(seconds),
        _ => throw new InvalidInputException($"{name} is {seconds}. Give 0 or more seconds, or INFINITY."),
    };

    /// <summary>Writes terminated UTF-8, cut at a whole character if it does not fit.</summary>
    public static void WriteText(string text, Span<byte> buffer)
    {
        Utf8.FromUtf16(text, buffer[..^1], out _, out int written);
        buffer[written..].Clear();
    }

    public static InvalidInputException Null(string name) => new($"{name} is NULL.");
}
