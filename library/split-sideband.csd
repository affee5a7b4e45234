A split-sideband synthesizer, played by MIDI. It parts an FM spectrum into four groups of sidebands,
upper and lower, even and odd, each with its own level. All four together are plain FM. Stereo.

<csVSTi>
Name=Split-Sideband Synthesizer
Maker=Orchard
UniqueID=9603
Copyright=MIT
ControlPort=Ratio|ratio
Range=0.25|4 &log
ControlPort=Index|index
Range=0|20
ControlPort=Index sustain|sustain
Range=0|1
ControlPort=Upper even|upper-even
Range=0|1
ControlPort=Upper odd|upper-odd
Range=0|1
ControlPort=Lower even|lower-even
Range=0|1
ControlPort=Lower odd|lower-odd
Range=0|1
ControlPort=Spread|spread
Range=0|1
ControlPort=Attack|attack
Range=0.002|2 &log
ControlPort=Release|release
Range=0.01|5 &log
</csVSTi>
<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 2
0dbfs = 1
massign 0, "Note"

chn_k "ratio", 1, 3, 1, 0.25, 4        ; of the carrier to the modulator
chn_k "index", 1, 2, 5, 0, 20          ; held down for high notes, which would alias
chn_k "sustain", 1, 2, 0.4, 0, 1       ; the share of the index that is left as a note goes on
chn_k "upper-even", 1, 2, 1, 0, 1      ; the two even groups share the carrier
chn_k "upper-odd", 1, 2, 0.8, 0, 1
chn_k "lower-even", 1, 2, 0.8, 0, 1
chn_k "lower-odd", 1, 2, 0.3, 0, 1
chn_k "spread", 1, 2, 0.5, 0, 1        ; sends the lower groups left, and the upper right
chn_k "attack", 1, 3, 0.01, 0.002, 2   ; seconds
chn_k "release", 1, 3, 0.4, 0.01, 5    ; seconds

opcode Smooth, k, S
  Sname xin
  istart chnget Sname
  xout istart + portk(chnget:k(Sname) - istart, 0.01)
endop

instr Controls
  gkRatio max Smooth("ratio"), 0.25
  gkIndex Smooth "index"
  gaUpperEven interp Smooth("upper-even"), 0, 1
  gaUpperOdd interp Smooth("upper-odd"), 0, 1
  gaLowerEven interp Smooth("lower-even"), 0, 1
  gaLowerOdd interp Smooth("lower-odd"), 0, 1
  gaSpread interp Smooth("spread"), 0, 1
endin

; Ring modulation by a carrier, parted into what lands above it and what lands below.
opcode Split, aa, aaa
  asignal, acosine, asine xin
  aahead, abehind hilbert asignal
  xout (aahead * acosine - abehind * asine) / 2, (aahead * acosine + abehind * asine) / 2
endop

instr Note
  kcarrier cpsmidib 2
  kmodulator = kcarrier / gkRatio
  ; Sidebands die away a few places beyond the index.
  kroom = max(0.8 * (sr / 2 - kcarrier) / kmodulator - 2, 0)
  kindex = gkIndex * portk(chnget:k("sustain"), 0.25, 1)
  aphase = interp(min(kindex, kroom), 0, 1) * poscil:a(1, kmodulator)
  asine poscil 1, kcarrier
  acosine poscil 1, kcarrier, -1, 0.25

  ; The cosine of a sine has its even harmonics, and the sine of it has the odd ones.
  aupper_even, alower_even Split cos(aphase), acosine, asine
  aupper_odd, alower_odd Split sin(aphase), -asine, acosine
  aupper = aupper_even * gaUpperEven + aupper_odd * gaUpperOdd
  alower = alower_even * gaLowerEven + alower_odd * gaLowerOdd

  amiddle = aupper + alower
  aside = (aupper - alower) * gaSpread
  aenvelope transegr 0, chnget:i("attack"), 0, 1, chnget:i("release"), -2.5, 0
  aenvelope *= aenvelope * (kcarrier < sr / 2 ? ampmidi(0.18) : 0)
  ; A sideband may fall on 0 Hz.
  out butterhp(amiddle - aside, 20) * aenvelope, butterhp(amiddle + aside, 20) * aenvelope
endin

schedule "Controls", 0, -1
</CsInstruments>
</CsoundSynthesizer>
