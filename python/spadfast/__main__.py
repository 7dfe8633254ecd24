"""python -m spadfast, for a machine on which pip's folder of commands is not on PATH."""
from _spadfast_command import main

main()
