A resonant low-pass filter on a mono input. At each Play it opens from one frequency to another,
and then stays there.

<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 1
0dbfs = 1
massign 0, 0

chn_k "from", 1, 3, 120, 20, 20000     ; Hz
chn_k "to", 1, 3, 6000, 20, 20000      ; Hz
chn_k "time", 1, 3, 2, 0.01, 60        ; seconds
chn_k "q", 1, 3, 2, 0.5, 20
chn_k "cutoff", 2, 3, 20, 20, 20000    ; Hz, where the sweep is now

instr Sweep
  kdone init 0
  kcutoff = chnget:k("from") * (chnget:k("to") / chnget:k("from")) ^ kdone
  kcutoff min kcutoff, sr * 0.45
  kdone min kdone + 1 / (kr * chnget:k("time")), 1
  chnset kcutoff, "cutoff"
  out zdf_2pole(inch:a(1), kcutoff, chnget:k("q"))
endin

schedule "Sweep", 0, -1
</CsInstruments>
</CsoundSynthesizer>
