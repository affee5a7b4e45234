A rack of twelve effects for a guitar with a six-channel pickup, after the Hex system. The low E is
the first channel; a mono input feeds all six, and is followed as one note. The strings are treated
one by one, and then spread across a stereo pair. Each effect has a switch, which fades, and they
are listed in the order that the sound passes them.

<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 2
nchnls_i = 6
0dbfs = 1
massign 0, 0

chn_k "level", 1, 2, 0, -24, 12                ; dB
chn_k "threshold", 1, 2, -40, -70, -10         ; dB that a pluck must pass
chn_k "tempo", 1, 3, 120, 40, 240              ; beats a minute

chn_k "poly", 1, 1, 0, 0, 1                    ; a saw follows each string's pitch and level
chn_k "poly-cutoff", 1, 3, 2500, 200, 12000    ; Hz
chn_k "poly-mix", 1, 2, 0.8, 0, 1
chn_k "arp", 1, 1, 0, 0, 1                     ; the ringing strings take turns, four to a beat
chn_k "arp-attack", 1, 3, 0.008, 0.004, 0.2    ; seconds
chn_k "arp-release", 1, 3, 0.05, 0.004, 1      ; seconds
chn_k "arp-octave", 1, 1, 0, 0, 1              ; every second round is an octave up
chn_k "wobble", 1, 1, 0, 0, 1                  ; the pitch bends up and down, twice a beat
chn_k "wobble-depth", 1, 2, 0.5, 0, 2          ; semitones
chn_k "shift", 1, 1, 0, 0, 1                   ; a pitch shifter
chn_k "shift-semitones", 1, 2, 7, -12, 12
chn_k "shift-feedback", 1, 2, 0, 0, 0.8
chn_k "shift-mix", 1, 2, 0.5, 0, 1
chn_k "glide", 1, 1, 0, 0, 1                   ; a note is frozen, and slides to its string's next
chn_k "glide-time", 1, 3, 0.6, 0.05, 5         ; seconds
chn_k "glide-hold", 1, 3, 15, 1, 120           ; seconds for it to fall by 60 dB
chn_k "glide-mix", 1, 2, 0.5, 0, 1
chn_k "synth", 1, 1, 0, 0, 1                   ; one voice plays the note that was last plucked
chn_k "synth-time", 1, 3, 1, 0.1, 8            ; seconds that a note lasts
chn_k "synth-wave", 1, 2, 0, 0, 1              ; from saw to square
chn_k "synth-mix", 1, 2, 0.7, 0, 1
chn_k "ring", 1, 1, 0, 0, 1                    ; a ring modulator
chn_k "ring-rate", 1, 3, 150, 1, 3000          ; Hz
chn_k "ring-mix", 1, 2, 0.7, 0, 1
chn_k "lofi", 1, 1, 0, 0, 1                    ; a lower sample rate, with all its aliases
chn_k "lofi-rate", 1, 3, 4000, 400, 16000      ; Hz
chn_k "band", 1, 1, 0, 0, 1                    ; a band-pass filter, of 24 dB an octave
chn_k "band-low", 1, 3, 300, 20, 8000          ; Hz
chn_k "band-high", 1, 3, 2000, 100, 16000      ; Hz
chn_k "grain", 1, 1, 0, 0, 1                   ; a cloud of grains from what was just played
chn_k "grain-size", 1, 3, 0.12, 0.02, 0.4      ; seconds
chn_k "grain-scatter", 1, 2, 0.8, 0, 2         ; seconds that they reach back
chn_k "grain-semitones", 1, 2, 0, -12, 12
chn_k "grain-mix", 1, 2, 0.6, 0, 1
chn_k "convolve", 1, 1, 0, 0, 1                ; convolution, with a stone room or with `impulse`
chn_k "convolve-mix", 1, 2, 0.4, 0, 1
gSimpulse chnexport "impulse", 1               ; a sound file, of which 4 s are read at each Play
chn_k "reverb", 1, 1, 1, 0, 1                  ; a reverb, whose tail outlasts the switch
chn_k "reverb-size", 1, 2, 0.6, 0, 1
chn_k "reverb-mix", 1, 2, 0.2, 0, 1

giWindow ftgen 0, 0, 4096, 20, 2
giTape ftgen 0, 0, 2 ^ ceil(log2(3.5 * sr)), -2, 0

; Each side's impulse response, from the file or of noise that darkens as it dies, and its energy.
giHasFile = strlen(gSimpulse) > 0 ? 1 : 0
giRooms[] init 2
giEnergies[] init 2
iside = 0
next_side:
  iframes = int(1.2 * sr)
  if giHasFile == 1 then
    isound ftgen 0, 0, 0, -1, gSimpulse, 0, 0, min(iside + 1, filenchnls(gSimpulse))
    iframes = int(min(ftlen(isound) * sr / ftsr(isound), 4 * sr))
  endif
  giRooms[iside] ftgen 0, 0, -max(iframes, 1024), -2, 0
  iframe, inoise, ienergy init 0, 0, 1e-18
  next_frame:
    if giHasFile == 1 then
      itap table3 iframe * ftsr(isound) / sr, isound
    else
      ileft = exp(-6.9 * iframe / iframes)
      inoise += (random:i(-1, 1) - inoise) * (0.08 + 0.4 * ileft)
      itap = inoise * ileft
    endif
    tableiw itap, iframe, giRooms[iside]
    ienergy += itap * itap
  loop_lt iframe, 1, iframes, next_frame
  giEnergies[iside] = ienergy
loop_lt iside, 1, 2, next_side

gkRinging[] init 6
gkPlucked init 0        ; whether any string was, in this period
gkTurn init -1          ; the string that the arpeggiator lets through
gkOctave init 0
gkLead init 0           ; the string that the one-voice synth follows
gkLeadPitch init 110
gkLeadLevel init 0      ; for one period, as a note starts
gaLeft init 0
gaRight init 0

opcode Smooth, k, S
  Sname xin
  istart chnget Sname
  xout istart + portk(chnget:k(Sname) - istart, 0.01)
endop

opcode Level, a, S
  Sname xin
  xout interp(Smooth(Sname), 0, 1)
endop

; Gives a switch's fade, and whether its effect must run. An effect with a memory has its input
; faded, and runs on for `itail` seconds, so that it holds only silence when it next starts.
opcode Switch, ak, Si
  Sname, itail xin
  kfade init chnget:i(Sname)
  kfade limit kfade + (2 * chnget:k(Sname) - 1) / (0.04 * kr), 0, 1
  kleft init 0
  kleft = kfade > 0 ? itail + 2 / kr : kleft - 1 / kr
  xout interp(0.5 - 0.5 * cos($M_PI * kfade), 0, 1), kleft > 0 ? 1 : 0
endop

; Seconds, at each sample and at the start of the period.
opcode Clock, ak, 0
  know init 0
  know += 1 / kr
  xout a(know), know - 1 / kr
endop

; Gives a string's pitch and level, and the seconds since it was plucked.
opcode Follow, kkk, ak
  astring, kthreshold xin
  ; The peak of two spans, each longer than the lowest note's period, has no ripple.
  kpeak, klast_peak init 0, 0
  if metro(60) == 1 then
    klast_peak = kpeak
    kpeak = 0
  endif
  kpeak max kpeak, max_k(astring, 1, 1)
  klevel max kpeak, klast_peak
  kbefore delayk klevel, 0.017
  kage init 1
  kage = klevel > max(kthreshold, 1.3 * kbefore) && kage > 0.1 ? 0 : kage + 1 / kr
  kpitch init 110
  if klevel > kthreshold / 30 then
    ktracked, kunused ptrack astring, limit(2 ^ round(log2(sr / 48)), 64, 4096)
    ; The tracker is lost while an attack, or a muting, is in its window.
    if kage > 0.055 && klevel > 0.8 * kbefore && ktracked > 60 && ktracked < 1500 then
      ; A leap is a new note. Anything less is averaged, since the readings tremble.
      kpitch += (ktracked - kpitch) * (abs(ktracked / kpitch - 1) > 0.04 ? 1 : 25 / kr)
    endif
  endif
  xout kpitch, klevel, kage
endop

; Two moving taps on a delay line take turns. They stay whole periods of the string apart, so the
; new pitch is true and does not beat.
opcode Shift, a, akka
  ain, kpitch, kratio, afeedback xin
  iturn = round(0.02 * kr) / kr
  anow, know Clock
  kborn init -1
  knew init 0.02
  kslope init 0
  if know - kborn > iturn - 0.5 / kr then
    kborn = know
    kold = knew + kslope * iturn
    kold_slope = kslope
    kslope = 1 - kratio
    kleast = 0.009 + 2 / kr + max(-kslope, 0) * 2 * iturn
    knew = kold + round((kleast - kold) * kpitch) / kpitch
  endif
  aage = anow - kborn
  aunused delayr 0.1
  aold deltap3 kold + kold_slope * aage
  anew deltap3 knew + kslope * aage
  aout = aold + (anew - aold) * tablei:a(aage / (2 * iturn), giWindow, 1)
  delayw butterlp(ain + aout * afeedback, sr / 5)
  xout aout
endop

opcode Gate, a, k
  kopen xin
  kgain init 0
  ktime = kopen == 1 ? chnget:k("arp-attack") : -chnget:k("arp-release")
  kgain limit kgain + 1 / (ktime * kr), 0, 1
  xout tablei:a(a(kgain / 2), giWindow, 1)
endop

; Two frozen spectra take turns: both follow the slide, while the new note's fades in.
opcode Glide, a, akkk
  astring, kpitch, kage, kis_on xin
  isize = 2 ^ round(log2(sr / 24))
  kslot, kdone, kgain, kold_gain init 0, 1, 0, 0
  kfrom, kto, kpitch0, kpitch1, know init 110, 110, 110, 110, 110
  kis_taking = kage > 0.06 && kage < 0.09 ? 1 : 0
  if trigger(kis_taking, 0.5, 0) == 1 then
    kslot = 1 - kslot
    kfrom = know
    kold_gain = kgain * sqrt(kdone)
    kgain = 1
    kdone = 0
  endif
  if kis_taking == 1 then
    kto = kpitch
    kfrom = kold_gain > 0.01 ? kfrom : kpitch
    kpitch0 = kslot == 0 ? kpitch : kpitch0
    kpitch1 = kslot == 1 ? kpitch : kpitch1
  else
    kdone min kdone + 1 / (chnget:k("glide-time") * kr), 1
  endif
  kgain *= kis_on * 0.001 ^ (1 / (chnget:k("glide-hold") * kr))
  kold_gain *= kis_on
  know = kfrom * (kto / kfrom) ^ kdone
  kin = kgain * sqrt(kdone)
  kout = kold_gain * sqrt(1 - kdone)

  fstring pvsanal astring, isize, isize / 4, isize, 1
  kis_frozen0 = 1 - kis_taking * (1 - kslot)
  kis_frozen1 = 1 - kis_taking * kslot
  ffrozen0 pvsfreeze fstring, kis_frozen0, kis_frozen0
  ffrozen1 pvsfreeze fstring, kis_frozen1, kis_frozen1
  fmoved0 pvscale ffrozen0, know / kpitch0, 0, kslot == 0 ? kin : kout
  fmoved1 pvscale ffrozen1, know / kpitch1, 0, kslot == 1 ? kin : kout
  fboth pvsmix fmoved0, fmoved1
  xout pvsynth(fboth)
endop

; p4 counts the strings from 0.
instr String
  astring inch p4 + 1
  kthreshold = ampdb(chnget:k("threshold"))
  kpitch, klevel, kage Follow astring, kthreshold
  gkRinging[p4] = klevel > kthreshold / 4 ? 1 : 0
  gkPlucked = kage == 0 ? 1 : gkPlucked
  if trigger(kage, 0.06, 0) == 1 && kage < 0.1 then
    gkLead = p4
    gkLeadLevel = max(klevel, gkLeadLevel)
  endif
  gkLeadPitch = gkLead == p4 ? kpitch : gkLeadPitch
  aout = astring

  ; The saw waits for the tracker.
  klate portk delayk(klevel, 0.06), 0.004
  kglided portk kpitch, 0.002, 110
  afade, kruns Switch "poly", 0
  if kruns == 1 then
    asaw zdf_2pole vco2(1, kglided), min(Smooth("poly-cutoff"), 0.45 * sr), 1.2
    aout += (asaw * a(0.7 * klate) - aout) * afade * Level("poly-mix")
  endif

  afade, kruns Switch "arp", 0.1
  if kruns == 1 then
    kopen = gkTurn == p4 ? 1 : 0
    aoctave Shift aout * afade, kpitch, 2, a(0)
    aturn = aout * Gate(kopen * (1 - gkOctave)) + aoctave * Gate(kopen * gkOctave)
    aout += (1.5 * aturn - aout) * afade
  endif

  afade, kruns Switch "wobble", 0.1
  if kruns == 1 then
    krate = portk(chnget:k("tempo"), 0.1, chnget:i("tempo")) / 30
    kdepth portk chnget:k("wobble-depth"), 0.1, chnget:i("wobble-depth")
    areach interp (semitone(kdepth) - 1) / (2 * $M_PI * krate), 0, 1
    adelay = 4 / sr + areach * (1 + poscil:a(1, krate, -1, p4 / 24))
    aout = aout * (1 - afade) + vdelay3(aout * afade, 1000 * adelay, 50)
  endif

  afade, kruns Switch "shift", 0.2
  if kruns == 1 then
    kratio = semitone(chnget:k("shift-semitones"))
    ashifted Shift aout * afade, kpitch, kratio, afade * Level("shift-feedback")
    aout += (ashifted - aout * afade) * Level("shift-mix")
  endif

  afade, kruns Switch "glide", 0.2
  if kruns == 1 then
    afrozen Glide astring, kpitch, kage, k(afade) > 0 ? 1 : 0
    aout += (afrozen - aout) * afade * Level("glide-mix")
  endif

  aleft, aright pan2 0.5 * aout, 0.25 + p4 / 10
  gaLeft += aleft
  gaRight += aright
endin

; A pluck starts the round again from the lowest string that rings.
instr Arpeggiator
  kphase, kstring init 0, 5
  kphase += chnget:k("tempo") / (15 * kr)
  if gkPlucked == 1 then
    kphase = 1
    kstring = -1
    gkOctave = 0
    gkPlucked = 0
  endif
  if kphase >= 1 then
    kphase -= 1
    ktried = 0
    kfound = 0
    while kfound == 0 && ktried < 6 do
      gkOctave = kstring == 5 ? chnget:k("arp-octave") * (1 - gkOctave) : gkOctave
      kstring = (kstring + 1) % 6
      kfound = gkRinging[kstring]
      ktried += 1
    od
  endif
  gkTurn = kphase < 0.6 ? kstring : -1
endin

; This grain and `icount` - 1 more, from the tape behind `ahead`.
opcode Grains, a, ai
  ahead, icount xin
  anow, know Clock
  kborn, ksize init -1, 0
  if know >= kborn + ksize then
    kborn = know
    ksize = chnget:k("grain-size") * random:k(0.7, 1.3)
    kslope = 1 - semitone(chnget:k("grain-semitones"))
    kback = 0.002 + max(-kslope, 0) * ksize + random:k(0, chnget:k("grain-scatter"))
  endif
  aage = anow - kborn
  aout = table3:a(ahead - sr * (kback + kslope * aage), giTape, 0, 0, 1)
  aout *= tablei:a(limit:a(aage / ksize, 0, 1), giWindow, 1)
  if icount > 1 then
    aout += Grains(ahead, icount - 1)
  endif
  xout aout
endop

; The effects that treat each side alike.
opcode Colour, a, a
  aout xin
  afade, kruns Switch "ring", 0
  if kruns == 1 then
    aout += (aout * poscil:a(1.4, Smooth("ring-rate")) - aout) * afade * Level("ring-mix")
  endif
  afade, kruns Switch "lofi", 0
  if kruns == 1 then
    aout += (fold(aout, max(sr / Smooth("lofi-rate"), 1)) - aout) * afade
  endif
  afade, kruns Switch "band", 0.3
  if kruns == 1 then
    klow min Smooth("band-low"), 0.45 * sr
    khigh min Smooth("band-high"), 0.45 * sr
    aband zdf_2pole zdf_2pole(aout * afade, klow, 0.541, 1), klow, 1.307, 1
    aout = aout * (1 - afade) + zdf_2pole(zdf_2pole(aband, khigh, 0.541), khigh, 1.307)
  endif
  xout aout
endop

instr Rack
  kdying init 0
  kdying = gkLeadLevel > 0 ? gkLeadLevel : kdying * 0.001 ^ (1 / (chnget:k("synth-time") * kr))
  gkLeadLevel = 0
  kenvelope portk kdying, 0.003
  kpitch portk gkLeadPitch, 0.003, 110
  afade, kruns Switch "synth", 0
  if kruns == 1 then
    asaw vco2 1, kpitch
    awave = asaw + (vco2(0.7, kpitch, 10) - asaw) * Level("synth-wave")
    awave zdf_2pole awave, min(kpitch * (3 + 60 * kenvelope), 0.45 * sr), 2
    awave *= a(0.6 * kenvelope)
    amix = afade * Level("synth-mix")
    gaLeft += (awave - gaLeft) * amix
    gaRight += (awave - gaRight) * amix
  endif

  gaLeft Colour gaLeft
  gaRight Colour gaRight

  anow, know Clock
  ahead = round(anow * sr)
  tablew (gaLeft + gaRight) / 2, ahead, giTape, 0, 0, 1
  afade, kruns Switch "grain", 0
  if kruns == 1 then
    amix = afade * Level("grain-mix")
    gaLeft += (0.8 * Grains(ahead, 4) - gaLeft) * amix
    gaRight += (0.8 * Grains(ahead, 4) - gaRight) * amix
  endif
endin

; It is slow to set up, so it starts after the rest, in a block of its own.
instr Convolve
  afade, kruns Switch "convolve", ftlen(giRooms[0]) / sr + 0.1
  afade *= linseg:a(0, 0.04, 1)
  if kruns == 1 then
    amix Level "convolve-mix"
    aleft ftconv gaLeft * afade / sqrt(giEnergies[0]), giRooms[0], 512
    aright ftconv gaRight * afade / sqrt(giEnergies[1]), giRooms[1], 512
    gaLeft += (aleft - gaLeft * afade) * amix
    gaRight += (aright - gaRight * afade) * amix
  endif
endin

instr Reverb
  aleft = gaLeft
  aright = gaRight
  clear gaLeft, gaRight
  afade, kruns Switch "reverb", 0
  kfeedback = 0.55 + 0.41 * Smooth("reverb-size")
  aroom_left, aroom_right reverbsc aleft * afade, aright * afade, kfeedback, min(8000, 0.45 * sr)
  amix Level "reverb-mix"
  aleft += (aroom_left - aleft * afade) * amix
  aright += (aroom_right - aright * afade) * amix

  alevel interp ampdb(Smooth("level")), 0, 1
  out clip(aleft * alevel, 0, 1, 0.8), clip(aright * alevel, 0, 1, 0.8)
endin

schedule nstrnum("String") + 0.1, 0, -1, 0
schedule nstrnum("String") + 0.2, 0, -1, 1
schedule nstrnum("String") + 0.3, 0, -1, 2
schedule nstrnum("String") + 0.4, 0, -1, 3
schedule nstrnum("String") + 0.5, 0, -1, 4
schedule nstrnum("String") + 0.6, 0, -1, 5
schedule "Arpeggiator", 0, -1
schedule "Rack", 0, -1
schedule "Convolve", 0.025, -1
schedule "Reverb", 0, -1
</CsInstruments>
</CsoundSynthesizer>
