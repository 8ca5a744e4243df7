"""The shape of the package. import-linter checks its layers."""

from graphlib import TopologicalSorter

import grimp

from tests.places import ROOT


def test_no_files_import_each_other_in_a_circle():
    graph = grimp.build_graph("gridsolar", exclude_type_checking_imports=True, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    # `from package import module` also counts as an import of that module alone.
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports) > 200


def test_a_folder_is_taken_in_at_a_glance():
    folders = {path.parent for path in (ROOT / "gridsolar").rglob("*.py")}
    assert {folder.name: count for folder in folders if (count := len([*folder.glob("[!_]*.py")])) > 16} == {}
