"""The `nanofluids` command."""
