namespace SpadFast.Engine;

/// <summary>A device, library or program that was asked for is missing.</summary>
/// <param name="message">What is missing, and how to get it.</param>
/// <param name="innerException">The cause, if any.</param>
public sealed class MissingDependencyException(string message, Exception? innerException = null) : Exception(message, innerException);

/// <summary>The device failed or ran out of memory. The engine gives no more maps and must be disposed.</summary>
/// <param name="message">What failed, and what to do.</param>
/// <param name="innerException">The cause, if any.</param>
public sealed class DeviceException(string message, Exception? innerException = null) : Exception(message, innerException);

/// <summary>A description, option, frame or file is wrong. The message names it and says what to do.</summary>
/// <param name="message">What was found, and what to do.</param>
/// <param name="innerException">The cause, if any.</param>
public sealed class InvalidInputException(string message, Exception? innerException = null) : ArgumentException(message, innerException);
