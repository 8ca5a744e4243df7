from collections import Counter

from gridsolar.execution.options import RunJob
from gridsolar.jobs.clearsky.settings import ClearSkyRun
from gridsolar.settings import Settings


def test_topics_do_not_shadow_each_other():
    """A field or validator that two bases both name would silently replace the other."""
    topics = [base for base in ClearSkyRun.__mro__ if base.__bases__ == (Settings,)]
    decorators = [topic.__pydantic_decorators__ for topic in topics]
    names = Counter(name for each in decorators for name in (*each.field_validators, *each.model_validators))
    del names["_words_in_any_case"]  # which all inherit
    names.update(name for topic in topics for name in topic.model_fields)
    assert [name for name, count in names.items() if count > 1] == []


def test_flags_and_keys_are_spellings_of_one_field():
    by_flag = RunJob.of({"Plane": "35,180", "min-coverage": "0.5", "memory": "1.5GB", "part": "2/3", "pool": "Auto"})
    assert by_flag == RunJob.of({"planes": [(35, 180)], "min_coverage": 0.5, "memory": 1_500_000_000, "part": (2, 3)})
