"""All of the prose: reasons, notes, explanations, the report and documents."""
