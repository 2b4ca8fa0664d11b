"""The same policy as srsRAN and its successor OCUDU take it. Field names are theirs."""

from typing import Literal, Self

from pydantic import Field

from app.schemas.base import Schema


def _is_null(value: object) -> bool:
    return value is None


class SrsranMember(Schema):
    plmn: str = Field(description="Mobile country code and network code, as one text.")
    sst: int = Field(description="Slice/service type.")
    sd: int | None = Field(
        default=None, description="Slice differentiator, if there is one.", exclude_if=_is_null
    )


class SrsranPolicies(Schema):
    resource_type: Literal["PRB"] = Field(
        serialization_alias="resourceType", description="The only type that the command takes."
    )
    members: list[SrsranMember] = Field(
        serialization_alias="rRMPolicyMemberList", description="Whom the policy is for."
    )
    min_prb_policy_ratio: int = Field(description="As rRMPolicyMinRatio, in percent.")
    max_prb_policy_ratio: int = Field(description="As rRMPolicyMaxRatio, in percent.")
    dedicated_ratio: int = Field(
        description="As rRMPolicyDedicatedRatio, in percent. The base station reads it, and yet "
        "sets the dedicated share to zero."
    )


class SrsranCommand(Schema):
    cmd: Literal["rrm_policy_ratio_set"] = Field(description="The command's name.")
    policies: SrsranPolicies = Field(description="Its argument.")


class SrsranRatios(Schema):
    """Zeros are left out: the configuration refuses some, and zero is the default."""

    ded_prb_policy_ratio: int | None = Field(
        default=None, description="As rRMPolicyDedicatedRatio, in percent.", exclude_if=_is_null
    )
    min_prb_policy_ratio: int | None = Field(
        default=None, description="As rRMPolicyMinRatio, in percent.", exclude_if=_is_null
    )
    max_prb_policy_ratio: int = Field(
        description="As rRMPolicyMaxRatio, in percent, but at least 1: left out, it would be 100."
    )


class SrsranSlice(Schema):
    sst: int = Field(description="Slice/service type.")
    sd: int | None = Field(
        default=None, description="Slice differentiator, if there is one.", exclude_if=_is_null
    )
    sched_cfg: SrsranRatios = Field(description="The slice's share of the carrier.")


class Srsran(Schema):
    command: SrsranCommand = Field(
        description="Send as it is to the running base station's remote control WebSocket."
    )
    slicing: list[SrsranSlice] = Field(
        description="For `cell_cfg.slicing` in its configuration, which must list the slice."
    )

    @classmethod
    def of(cls, member: SrsranMember, dedicated_ratio: int, total_ratio: int) -> Self:
        policies = SrsranPolicies(
            resource_type="PRB",
            members=[member],
            min_prb_policy_ratio=total_ratio,
            max_prb_policy_ratio=total_ratio,
            dedicated_ratio=dedicated_ratio,
        )
        ratios = SrsranRatios(
            ded_prb_policy_ratio=dedicated_ratio or None,
            min_prb_policy_ratio=total_ratio or None,
            max_prb_policy_ratio=max(total_ratio, 1),
        )
        return cls(
            command=SrsranCommand(cmd="rrm_policy_ratio_set", policies=policies),
            slicing=[SrsranSlice(sst=member.sst, sd=member.sd, sched_cfg=ratios)],
        )
