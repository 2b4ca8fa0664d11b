"""POST /v1/rrm-policy."""

from fastapi import APIRouter, Response

from app.features.rrm_policy.schemas import (
    GrantedPrbs,
    PlmnId,
    RrmPolicyAttributes,
    RrmPolicyMember,
    RrmPolicyRatio,
    RrmPolicyRequest,
    Slice,
    Snssai,
)
from app.features.rrm_policy.srsran import Srsran, SrsranMember
from app.http.body_route import BodyRoute
from app.http.json_body import JsonBody
from app.schemas.errors import ProblemError

router = APIRouter(tags=["Plans"], route_class=BodyRoute)


@router.post(
    "/v1/rrm-policy",
    operation_id="create_rrm_policy",
    summary="Write a decision as 3GPP policy",
    response_model=RrmPolicyRatio,
)
async def create_rrm_policy(body: JsonBody[RrmPolicyRequest]) -> Response:
    """Turn reserved and on-demand sub-channels into a TS 28.541 RRMPolicyRatio, and into the
    command and configuration of srsRAN and OCUDU.

    Base stations round a percentage down to whole PRBs, so the percentages are rounded up.
    """
    return await body.answer(rrm_policy)


def rrm_policy(request: RrmPolicyRequest) -> RrmPolicyRatio:
    carrier = request.carrier.prb_count()
    leased = request.reserved + request.on_demand
    if leased > carrier:
        raise ProblemError(
            "reserved" if request.reserved > carrier else "on_demand",
            f"The lease of {leased} sub-channels exceeds the carrier's {carrier} PRBs.",
            f"Decide again with `capacity` {carrier}, or name a wider carrier.",
        )
    dedicated, total = (-(-100 * prbs // carrier) for prbs in (request.reserved, leased))
    granted = GrantedPrbs(
        carrier=carrier,
        dedicated=dedicated * carrier // 100,
        min=total * carrier // 100,
        max=total * carrier // 100,
    )
    attributes = RrmPolicyAttributes(
        resource_type=request.resource_type,
        members=[_member(request.slice)] if request.slice else [],
        dedicated_ratio=dedicated,
        min_ratio=total,
        max_ratio=total,
    )
    return RrmPolicyRatio(
        id=request.id,
        attributes=attributes,
        prbs=granted,
        srsran=Srsran.of(_srsran_member(request.slice), dedicated, total)
        if request.slice
        else None,
        warnings=_warnings(request, granted),
    )


def _member(whose: Slice) -> RrmPolicyMember:
    return RrmPolicyMember(
        plmn_id=PlmnId(mcc=whose.mcc, mnc=whose.mnc), snssai=Snssai(sst=whose.sst, sd=whose.sd)
    )


def _srsran_member(whose: Slice) -> SrsranMember:
    sd = None if whose.sd is None else int(whose.sd, 16)
    return SrsranMember(plmn=whose.mcc + whose.mnc, sst=whose.sst, sd=sd)


def _warnings(request: RrmPolicyRequest, granted: GrantedPrbs) -> list[str]:
    warnings = [
        f"No whole percentage gives exactly {wanted} {name} PRBs: the policy gives {given}."
        for name, wanted, given in [
            ("dedicated", request.reserved, granted.dedicated),
            ("total", request.reserved + request.on_demand, granted.max),
        ]
        if given != wanted
    ]
    spacing = request.carrier.subcarrier_spacing_khz
    if spacing not in (None, 15):
        warnings.append(
            f"One sub-channel was taken as one PRB, here {12 * spacing} kHz wide. The decision "
            f"should have been made with `cell.subchannel_bandwidth_hz` {12_000 * spacing}."
        )
    if request.slice is None:
        warnings.append("The policy applies to nobody yet: give `slice` to fill its member list.")
    elif not granted.max:
        warnings.append("srsRAN's configuration cannot say 0%, so `srsran.slicing` allows 1%.")
    return warnings
