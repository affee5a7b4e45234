#pragma once

namespace orchard::bench {

/// The mesh reverb's `bare` preset in ordinary opcodes, from `gaLeft` and `gaRight` to the output.
/// It needs `giFeedback`, `giResonances[]` and `giEq[]`. tests/cli/test_mesh.py compares the two.
inline constexpr const char* plain_mesh = R"orc(
giInSigns[] fillarray 1,1,-1,1,1, -1,-1,-1,1,1, 1,-1,-1,1,-1, 1,1,-1,-1,-1, 1,1,-1,-1,1
giLeftSigns[] fillarray 1,-1,1,1,-1, -1,1,-1,-1,1, 1,1,-1,1,-1, -1,-1,1,1,-1, 1,1,-1,-1,1
giRightSigns[] fillarray 1,1,-1,1,-1, 1,1,1,-1,-1, 1,-1,1,1,-1, 1,-1,-1,1,1, -1,1,-1,1,-1
zakinit 102, 1  ; the waves, four to a junction, and then the two inputs

opcode Eq, a, a
  ax xin
  ax pareq ax, 31.25, ampdb(giEq[0]), sqrt(2)
  ax pareq ax, 62.5, ampdb(giEq[1]), sqrt(2)
  ax pareq ax, 125, ampdb(giEq[2]), sqrt(2)
  ax pareq ax, 250, ampdb(giEq[3]), sqrt(2)
  ax pareq ax, 500, ampdb(giEq[4]), sqrt(2)
  ax pareq ax, 1000, ampdb(giEq[5]), sqrt(2)
  ax pareq ax, 2000, ampdb(giEq[6]), sqrt(2)
  ax pareq ax, 4000, ampdb(giEq[7]), sqrt(2)
  ax pareq ax, 8000, ampdb(giEq[8]), sqrt(2)
  ax pareq ax, 16000, ampdb(giEq[9]), sqrt(2)
  xout ax
endop

; A wave that goes up, left or off the mesh is read in the next period, which is part of its delay.
opcode Send, 0, aiii
  awave, ijunction, iway, ilate xin
  ; vdelay skips a sample if rounding leaves it just short of a whole frame.
  iframes = sr / 2 / giResonances[ijunction] - ilate * ksmps - 1e-8
  awave vdelay awave, 1000 * iframes / sr, 250
  zaw Eq(awave * giFeedback), 4 * ijunction + iway
endop

instr 10
  zaw biquad(gaLeft, 0.25, -0.25, 0, 1, 2 * $M_PI * 5 / sr - 1, 0), 100
  zaw biquad(gaRight, 0.25, -0.25, 0, 1, 2 * $M_PI * 5 / sr - 1, 0), 101
endin

instr 11
  irow = int(p4 / 5)
  icolumn = p4 % 5
  aup zar irow == 0 ? 4 * p4 : 4 * (p4 - 5) + 2
  aright zar icolumn == 4 ? 4 * p4 + 1 : 4 * (p4 + 1) + 3
  adown zar irow == 4 ? 4 * p4 + 2 : 4 * (p4 + 5)
  aleft zar icolumn == 0 ? 4 * p4 + 3 : 4 * (p4 - 1) + 1
  apressure = sum(aup, aright, adown, aleft) * 0.5
  ain zar 100 + p4 % 2
  ashift = ain * giInSigns[p4] - apressure
  Send aup + ashift, p4, 0, 1
  Send aright + ashift, p4, 1, icolumn == 4 ? 1 : 0
  Send adown + ashift, p4, 2, irow == 4 ? 1 : 0
  Send aleft + ashift, p4, 3, 1
  outs apressure * (0.25 * giLeftSigns[p4]), apressure * (0.25 * giRightSigns[p4])
endin

schedule 10, 0, -1
ijunction = 0
while ijunction < 25 do
  schedule 11 + (ijunction + 1) / 100, 0, -1, ijunction
  ijunction += 1
od
)orc";

}  // namespace orchard::bench
