"""The parameters: definitions, checking, files and presets."""
