"""Fits the tube's loss terms:

    /usr/bin/python3 src/dsp/physical/tube_losses.py > src/dsp/physical/tube_losses.hpp

In a tube much wider than its boundary layers, the viscous impedance and the thermal admittance both
go as sqrt(s) / radius. So one fit of sqrt(s), by a sum of gain * s / (s + pole), serves any bore.
"""
import numpy as np
from scipy.optimize import least_squares

TERMS = 4
LOW_HZ, HIGH_HZ = 30, 10000
S = 2j * np.pi * np.geomspace(LOW_HZ, HIGH_HZ, 400)


def errors(logs: np.ndarray) -> np.ndarray:
    """Relative, at each frequency. Gains and poles are positive, so the tube is passive."""
    gains, poles = np.exp(logs).reshape(2, TERMS, 1)
    return (gains * S / (S + poles)).sum(axis=0) / np.sqrt(S) - 1


def fit() -> np.ndarray:
    poles = 2 * np.pi * np.geomspace(LOW_HZ, HIGH_HZ, TERMS)
    logs = np.log(np.concatenate([np.sqrt(poles), poles]))
    for power in (1, 2, 4):  # higher powers even out the error
        logs = least_squares(lambda x: np.abs(30 * errors(x)) ** power, logs,
                             xtol=1e-14, ftol=1e-14).x
    return logs


def main() -> None:
    logs = fit()
    gains, poles = (", ".join(f"{x:.4g}" for x in row) for row in np.exp(logs).reshape(2, TERMS))
    print(f"""#pragma once

#include <array>

// Written by tube_losses.py. The sum of gain * s / (s + pole) is within \
{np.abs(errors(logs)).max():.1%} of sqrt(s)
// from {LOW_HZ} to {HIGH_HZ} Hz.
namespace orchard::dsp {{

inline constexpr int loss_terms = {TERMS};
inline constexpr std::array<double, loss_terms> loss_gains{{{gains}}};
inline constexpr std::array<double, loss_terms> loss_poles{{{poles}}};

}}  // namespace orchard::dsp""")


if __name__ == "__main__":
    main()
