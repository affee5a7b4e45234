A reverb from a mono input to four speakers, each with a tail of its own. It gives no dry sound.

<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 4
nchnls_i = 1
0dbfs = 1
massign 0, 0

chn_k "time", 1, 3, 3, 0.3, 30         ; seconds for the bass to fall by 60 dB
chn_k "cutoff", 1, 3, 7000, 500, 16000 ; Hz, above which it dies sooner

opcode Smooth, k, S
  Sname xin
  istart chnget Sname
  xout istart + portk(chnget:k(Sname) - istart, 0.01)
endop

instr Reverb
  ain = 0.35 * inch:a(1)
  alate delay ain, 0.013
  ktime Smooth "time"
  kcutoff min Smooth("cutoff"), 0.45 * sr
  ; The lines of `reverbsc` last 67 ms on average. The rear room is told of a higher sample rate,
  ; which makes them a fifth longer.
  a1, a2 reverbsc ain, alate, 0.001 ^ (0.067 / ktime), kcutoff
  a3, a4 reverbsc alate, ain, 0.001 ^ (0.0804 / ktime), 1.2 * kcutoff, 1.2 * sr
  out a1, a2, a3, a4
endin

schedule "Reverb", 0, -1
</CsInstruments>
</CsoundSynthesizer>
