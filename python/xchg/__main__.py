"""`python -m xchg` is the `xchg` command."""

from xchg.cli import main

main()
