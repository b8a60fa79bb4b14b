"""The interfaces of CoolProp, thermo and TESPy, for nanofluids. Importing patches nothing."""
