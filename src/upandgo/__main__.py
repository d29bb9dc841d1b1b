"""`python -m upandgo` is the `upandgo` command."""

from upandgo.cli.app import main

main()
