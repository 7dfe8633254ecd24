"""The spadfast command of the wheel. It lies outside the package, whose import of NumPy would slow each start."""
import os
import sys


def main() -> None:
    """Replaces this process with the executable that the package holds."""
    program = os.path.join(os.path.dirname(os.path.abspath(__file__)), "spadfast", "spadfast")
    try:
        os.execv(program, [program, *sys.argv[1:]])
    except OSError as error:
        print(f"error: Cannot start {program}: {error.strerror}. Install the wheel again.", file=sys.stderr)
        sys.exit(3)
