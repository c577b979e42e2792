"""The model pycir:1, whose short rate is a square-root process.

dr = kappa (theta - r) dt + sigma sqrt(r) dW, and under Q the speed of mean
reversion is kappa + lambda. The first four functions answer the calls of
tenor.proto.
"""

import math
from collections.abc import Sequence

import tenor_pb2 as pb


def info(_: pb.InfoRequest) -> pb.InfoResponse:
    variant = pb.Variant(name="1", summary="one-factor CIR, in Python")
    return pb.InfoResponse(name="pycir", version="1.0.0", variants=[variant])


def describe(_: pb.DescribeRequest) -> pb.DescribeResponse:
    def positive(name: str, meaning: str, default: float) -> pb.Param:
        return pb.Param(
            name=name, meaning=meaning, default=default, domain=pb.POSITIVE
        )

    return pb.DescribeResponse(
        params=[
            positive("kappa", "speed of mean reversion", 0.3),
            positive("theta", "long-run mean", 0.04),
            positive("sigma", "volatility, per root of the rate", 0.06),
            pb.Param(name="lambda", meaning="price of risk", default=-0.1),
        ],
        states=[pb.State(name="r", meaning="short rate", non_negative=True)],
    )


def starts(request: pb.StartsRequest) -> pb.StartsResponse:
    level = max(request.data.mean[0], 0.005)
    sigma = request.data.volatility[0] / math.sqrt(level)
    return pb.StartsResponse(
        starts=[pb.Vector(data=[k, level, sigma, -0.1]) for k in (0.15, 0.6)]
    )


def evaluate(request: pb.EvaluateRequest) -> pb.EvaluateResponse:
    specs = [specify(params.data) for params in request.params]
    return pb.EvaluateResponse(
        evaluations=[pb.Evaluation(spec=spec) for spec in specs]
    )


def specify(params: Sequence[float]) -> pb.Spec:
    kappa, theta, sigma, risk_price = params

    def dynamics(speed: float) -> pb.Dynamics:
        return pb.Dynamics(
            drift=[kappa * theta],
            reversion=pb.Matrix(cols=1, data=[speed]),
            volatility=pb.Matrix(cols=1, data=[sigma]),
            variance_base=[0],
            variance_slope=pb.Matrix(cols=1, data=[1]),
        )

    return pb.Spec(
        p=dynamics(kappa),
        q=dynamics(kappa + risk_price),
        rate=pb.ShortRate(linear=[1]),
    )
