"""The parts by name. Each is a function from the settings to a list of tables."""

from tests.benchmarks import (
    chasebench,
    cold_check,
    keystrokes,
    many,
    paper_data,
    paper_rules,
    responsiveness,
    scripts,
    shapes,
    waits,
)

GROUPS = {
    "command": {
        "check": cold_check.large_files,
        "memory": cold_check.peak_memory,
        "growth": cold_check.growth,
        "real-file": cold_check.real_file,
        "ontology": cold_check.ontology,
        "small-file": cold_check.small_file,
        "many-files": many.many_files,
        "many-facts": many.many_facts,
        "fix": cold_check.real_repair,
        "size": chasebench.deep_size,
        "baseline": cold_check.baseline,
    },
    "server": {
        "keystrokes": keystrokes.medium_files,
        "keystrokes-large": keystrokes.large_files,
        "keystrokes-busy": responsiveness.while_busy,
        "requests": responsiveness.requests,
        "waits": waits.hover_waits,
        "server-memory": responsiveness.memory_over_edits,
    },
    "paper": {
        "phases": paper_rules.phases,
        "find-shapes": paper_data.shape_times,
        "shape-counts": paper_data.shape_counts,
        "simplification": paper_rules.simplification,
        "chasebench": chasebench.scenarios,
        "materialise": paper_rules.materialisation,
    },
}
PARTS = {name: part for group in GROUPS.values() for name, part in group.items()}
PARTS |= {"shapes": shapes.table_shapes, "oxford": scripts.oxford}
