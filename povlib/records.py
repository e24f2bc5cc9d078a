"""The base of all that is read from a study, a design or a rule file."""

from pydantic import BaseModel, ConfigDict


class Record(BaseModel):
    # Deferred, so that a command pays only for the validators that it uses.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)
