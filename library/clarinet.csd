A clarinet: a reed blown into a physical model of a tube, which each MIDI key cuts to length. It plays
one note at a time, and slurs keys that overlap. It is in tune from key 46 to 84, and follows velocity,
the pitch wheel, and the modulation wheel for vibrato.

<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 1
0dbfs = 1

chn_k "breath", 1, 2, 0.5, 0, 1
chn_k "reed", 1, 2, 0.4, 0.3, 0.5        ; how far it stands open: wider is brighter
chn_k "noise", 1, 2, 0.3, 0, 1
chn_k "vibrato", 1, 2, 0, 0, 1
chn_k "slur", 1, 3, 0.004, 0.002, 0.2    ; seconds to go half way to the next note
chn_k "level", 1, 2, 0.5, 0, 1

massign 0, 0

; The key that was pressed last of those that are down, or -1; its velocity, the bend and the wheel.
opcode Keys, kkkk, 0
  kturns[] init 128
  kturn init 0
  kkey init -1
  kvelocity init 0
  kbend init 0
  kwheel init 0
  kstatus, kchannel, kfirst, ksecond midiin
  while kstatus != 0 do
    if kstatus == 144 && ksecond > 0 then
      kturn += 1
      kturns[kfirst] = kturn
      kvelocity = ksecond / 127
    elseif kstatus == 144 || kstatus == 128 then
      kturns[kfirst] = 0
    elseif kstatus == 176 && (kfirst == 120 || kfirst >= 123) then
      kindex = 0
      while kindex < 128 do
        kturns[kindex] = 0
        kindex += 1
      od
    elseif kstatus == 176 && kfirst == 1 then
      kwheel = ksecond / 127
    elseif kstatus == 224 then
      kbend = (ksecond * 128 + kfirst - 8192) / 4096
    endif
    klatest, kkey maxarray kturns
    kkey = klatest > 0 ? kkey : -1
    kstatus, kchannel, kfirst, ksecond midiin
  od
  xout kkey, kvelocity, kbend, kwheel
endop

instr Clarinet
  klengths[] fillarray 1.5
  kradii[] fillarray 0.0075
  kcurves[] fillarray 1

  kkey, kvelocity, kbend, kwheel Keys
  kpitch init 60
  kwas init -1
  if kkey >= 0 then
    kshare = kwas < 0 ? 1 : 1 - 0.5 ^ (1 / (kr * chnget:k("slur")))
    kpitch += kshare * (limit(kkey, 34, 88) - kpitch)
  endif
  kwas = kkey
  kwave poscil limit(chnget:k("vibrato") + kwheel, 0, 1), 5.2

  kforce portk 0.48 + 0.12 * (chnget:k("breath") + kvelocity), 0.003, 0.6
  kreed portk chnget:k("reed"), 0.02, chnget:i("reed")

  ; A quarter of a wave, less what the walls, the open end and the reed were measured to add.
  kquarter = 343.2 / 4 / cpsmidinn(kpitch + portk(kbend, 0.005) + 0.25 * kwave)
  klength = kquarter * (1 - 0.0139 * sqrt(kquarter)) - 0.00982 - 0.01028 * kreed + 0.0077 * kforce

  abreath interp port(kkey >= 0 ? kforce + 0.02 * kwave : 0, 0.004)
  abreath *= 1 + tone(rand:a(0.1, 0.5, 1), 3000) * chnget:k("noise")
  amouth, aend reedtube abreath, kreed, klength, klengths, kradii, kradii, kcurves

  ; The open end favours high notes, and this reed cannot play softly: the level makes up for both.
  klevel portk chnget:k("level") * 16 * sqrt(kquarter) * (kforce / 0.64) ^ 3, 0.01
  out dcblock(tone(aend, 2000)) * interp(klevel)
endin

schedule "Clarinet", 0, -1
</CsInstruments>
</CsoundSynthesizer>
