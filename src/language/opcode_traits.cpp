#include "language/opcode_traits.hpp"

#include <array>

#include "core/strings.hpp"

namespace orchard::csound {
namespace {

// A list of opcodes is separated by spaces. `prefix*` stands for every name that starts so, and
// `name:out:in` for one signature.

struct TraitRow {
  OpcodeTrait trait;
  std::string_view opcodes;
};

struct Exclusion {
  std::string_view reason;
  std::string_view opcodes;
};

constexpr auto trait_rows = std::to_array<TraitRow>({
    // These run commands: all but the first two start Tk through the shell.
    {OpcodeTrait::reaches_system, "system system_i button checkbox control setctrl flashtxt"},
    // These load native code or run another language.
    {OpcodeTrait::reaches_system,
     "dssi* faust* lua_* vst* clang_* cxx_* pyinit* pyrun* pyexec* pyeval* pycall* pyassign* "
     "pylrun* pylexec* pyleval* pylcall* pylassign*"},
    // These connect to another program, machine or device.
    {OpcodeTrait::reaches_system,
     "OSC* socksend* sockrecv* websocket* serial* arduino* link_* ableton_link_* Jacko* stsend "
     "strecv remoteport insremot insglobal midremot midglobal strfromurl jacktransport wiiconnect "
     "p5gconnect"},
    {OpcodeTrait::compiles_code, "compilestr compileorc compilecsd evalstr"},
    {OpcodeTrait::sends_score, "event event_i scoreline scoreline_i readscore"},
    {OpcodeTrait::ends_performance, "exitnow"},
    {OpcodeTrait::changes_locale, "dumpk* readk* readscore"},
    {OpcodeTrait::reads_audio_input, "in ins inq inh ino inx in32 inch inrg inz"},
    {OpcodeTrait::reads_duration, "adsr xadsr p pindex passign"},
    // `midi*` leaves out those that write MIDI.
    {OpcodeTrait::reads_midi,
     "midi* ampmidi* slider* s16b14 s32b14 notnum veloc cpsmidi cpsmidib cpstmid pchmidi pchmidib "
     "octmidi octmidib ctrl7 ctrl14 ctrl21 pchbend aftouch polyaft chanctrl"},
    {OpcodeTrait::reads_midi_note,
     "notnum veloc cpstmid cpsmidi cpsmidib pchmidi pchmidib octmidi octmidib ampmidi midinoteon*"},
    {OpcodeTrait::reads_raw_midi, "midiin"},
    {OpcodeTrait::assigns_midi, "massign pgmassign"},
    {OpcodeTrait::writes_midi,
     "midiout* midion* noteon* outic* outkc* noteoff moscil nrpn mdelay mclock mrtmsg outiat "
     "outkat outipb outkpb outipc outkpc outipat outkpat"},
    {OpcodeTrait::reads_channel, "chnget* cabbageGetValue cabbageChanged"},
    {OpcodeTrait::writes_channel, "chnset chnsetks chnmix cabbageSetValue"},
    {OpcodeTrait::declares_channel, "chn_k chn_a chn_S chnexport"},
    {OpcodeTrait::opens_path_itself,
     "filelen filesr filenchnls filebit filepeak readf readfi directory ftsamplebank compileorc "
     "compilecsd"},
    {OpcodeTrait::lists_folder, "directory ftsamplebank"},
    {OpcodeTrait::is_operator, "add sub mul div mod"},
    {OpcodeTrait::draws_random_numbers,
     "ATSaddnz ATSreadnz ATSsinnoi bamboo bbcutm bbcuts betarand bexprnd birnd cabasa cauchy "
     "cauchyi crunch cuserrnd dripwater duserrnd dust dust2 exprand exprandi gauss gaussi "
     "gausstrig "
     "gendy gendyc gendyx grain guiro jitter jitter2 jspline linrand marimba noise pcauchy "
     "phasorbnk pinkish pluck poisson random randomh randomi rnd rspline sandpaper sekere shaker "
     "sleighbells sndwarp sndwarpst stix tambourine trandom trirand unirand urd vibr vibrato voice "
     "weibull wgbrass wgclar wgflute"},
    {OpcodeTrait::leaves_memory_behind,
     "ATSsinnoi changed changed2 dct dctinv diskgrain filebit filelen filenchnls filepeak filesr "
     "filevalid fillarray init readks sprintf sprintfk"},
    {OpcodeTrait::overruns_its_memory, "pvsinit"},
    {OpcodeTrait::writes_tables_unannounced, "pvsenvftw scantable"},
    {OpcodeTrait::hangs_on_sliding_spectra, "pvsarp pvslock pvsmorph pvsvoc pvswarp"},
});

constexpr std::array exclusions{
    Exclusion{"it is flow control, or part of an orchestra's structure",
              "cggoto cigoto cingoto ckgoto cngoto cnkgoto endin endop goto igoto instr kgoto "
              "loop_ge loop_gt loop_le loop_lt opcode reinit return rigoto rireturn setksmps "
              "tigoto timout xin xout"},
    Exclusion{"it reads p-fields, or acts on the note that it is in",
              "ihold lastcycle p passign pcount pindex pset readscratch strcpy:S:i strcpyk:S:k "
              "strtod:i:i strtol:i:i tival turnoff writescratch"},
    Exclusion{
        "it starts, stops or asks about instruments, or the score",
        "active alwayson compilecsd compileorc compilestr cpuprc evalstr event event_i exitnow "
        "maxalloc mute nstance nstrnum nstrstr prealloc readscore remove rewindscore schedkwhen "
        "schedkwhennamed schedule schedulek schedwhen scoreline scoreline_i setscorepos subinstr "
        "subinstrinit tempo temposcal tempoval turnoff2 turnoff2_i turnoff3 turnon"},
    Exclusion{"it uses an orchestra's inputs and outputs, where a patch has wires",
              "in in32 inch inh ino inq inrg ins inx inz monitor nchnls_hw out out32 outall outc "
              "outch outh outo outq outq1 outq2 outq3 outq4 outrg outs outs1 outs2 outx outz"},
    Exclusion{"it uses an orchestra's channels or buses, where a patch has wires",
              "MixerClear MixerGetLevel MixerReceive MixerSend MixerSetLevel MixerSetLevel_i chani "
              "chano chn_S chn_a chn_k chnclear chnexport chnget chngeta chngeti chngetk chngetks "
              "chngets chnmix chnparams chnset chnseta chnseti chnsetk chnsetks chnsets connect "
              "inleta inletf inletk inletkid inletv invalue outleta outletf outletk outletkid "
              "outletv outvalue pvsin pvsout strget strset vbapz vbapzmove zacl zakinit zamod zar "
              "zarg zaw zawm zir ziw ziwm zkcl zkmod zkr zkw zkwm"},
    Exclusion{
        "it uses an orchestra's MIDI",
        "aftouch ampmidi ampmidid chanctrl cpsmidi cpsmidib cpstmid ctlchn ctrl14 ctrl21 ctrl7 "
        "ctrlinit ctrlpreset ctrlprint ctrlprintpresets ctrlsave ctrlselect initc14 initc21 initc7 "
        "massign mclock mdelay midiarp midic14 midic21 midic7 midichannelaftertouch midichn "
        "midicontrolchange midictrl mididefault midifilestatus midiin midinoteoff midinoteoncps "
        "midinoteonkey midinoteonoct midinoteonpch midion midion2 midiout midiout_i midipgm "
        "midipitchbend midipolyaftertouch midiprogramchange miditempo moscil mrtmsg noteoff noteon "
        "noteondur noteondur2 notnum nrpn octmidi octmidib outiat outic outic14 outipat outipb "
        "outipc outkat outkc outkc14 outkpat outkpb outkpc pchbend pchmidi pchmidib pgmassign "
        "pgmchn polyaft s16b14 s32b14 slider16 slider16f slider16table slider16tablef slider32 "
        "slider32f slider32table slider32tablef slider64 slider64f slider64table slider64tablef "
        "slider8 slider8f slider8table slider8tablef sliderKawai veloc"},
    Exclusion{
        "it shares hidden state with other lines of an orchestra",
        "ATSbufread ATScross ATSinterpread ATSpartialtap cntCreate cntCycles cntDelete cntDelete_i "
        "cntRead cntReset cntState count count_i delayr delayw deltap deltap3 deltapi deltapn "
        "deltapx deltapxw getseed rndseed locsend locsig lpform lpfreson lpinterp lpread lpreson "
        "lpslot partikkelget partikkelset partikkelsync pvbufread pvcross pvinterp pvsbuffer "
        "pvsbufread pvsbufread2 seed sequ sequstate sfilist sfinstr sfinstr3 sfinstr3m sfinstrm "
        "sfload sflooper sfpassign sfplay sfplay3 sfplay3m sfplaym sfplist sfpreset space spsend "
        "ktableseg pop pop_f push push_f stack sndload vbap16 vbap4 vbap4move vbap8 vbap8move "
        "pvsdiskin tb0 tb0_init tb1 tb1_init tb2 tb2_init tb3 tb3_init tb4 tb4_init tb5 tb5_init "
        "tb6 tb6_init tb7 tb7_init tb8 tb8_init tb9 tb9_init tb10 tb10_init tb11 tb11_init tb12 "
        "tb12_init tb13 tb13_init tb14 tb14_init tb15 tb15_init tableseg tablexseg vbap vbapg "
        "vbapgmove vbaplsinit vbapmove vco2ft vco2ift vco2init vpvoc"},
    Exclusion{"it makes, moves or frees tables, which are made ahead here",
              "ftfree ftgen ftgenonce ftgentmp ftload ftloadk ftresize ftresizei ftsamplebank"},
    Exclusion{"it prints or draws, where any output can be probed",
              "dispfft display ftprint print print_type printarray printf printf_i printk printk2 "
              "printks printks2 println prints printsk puts pvsdisp"},
    Exclusion{"it writes files, or uses those that an orchestra holds open",
              "dumpk dumpk2 dumpk3 dumpk4 ficlose fin fini fink fiopen fout fouti foutir foutk "
              "fprintks fprints ftaudio ftsave ftsavek part2txt pvsfwrite soundout soundouts"},
    Exclusion{"it reads the machine's clock, devices or settings",
              "clockoff clockon cpumeter date dates getcfg joystick readclock rtclock sense "
              "sensekey systime urandom xyin"},
    Exclusion{"it uses the obsolete `w` signals, which `f` signals have replaced",
              "specaddm specdiff specdisp specfilt spechist specptrk specscal specsum spectrum"},
    Exclusion{"it crashes in Csound 6.18, in an instrument too",
              "logbtwo:a:a lpcanal:i[]iii:iiii mvclpf4:aaaa:aaao mvclpf4:aaaa:aako "
              "mvclpf4:aaaa:akao tabifd"},
    Exclusion{"it is deprecated, and can crash; hrtfmove has replaced it", "hrtfer"},
    Exclusion{"it needs an earlier line to have made its output",
              "setcol taninv2:a[]:a[]a[] taninv2:k[]:k[]k[]"},
    Exclusion{"it works only in an instrument's own initialisation", "taninv2:i[]:i[]i[]"},
    Exclusion{"it never frees its memory", "mp3scal trigExpseg trigLinseg trigexpseg triglinseg"},
    Exclusion{"its signature hides its arguments, so it is listed again with them",
              "framebuffer:*:*"},
    Exclusion{"it tells an orchestra's time, where timeinsts and timeinstk tell the opcode's",
              "elapsedcycles elapsedtime timek times"},
    Exclusion{"it guards against denormals, which the engine flushes", "denorm"},
};

// These are in order of name, for a binary search.
// clang-format off
constexpr auto minimums =
    std::to_array<InputMinimum>({
    {"adsyn", 2, 0.001}, {"babo", 4, 0.01}, {"babo", 5, 0.01}, {"babo", 6, 0.01}, {"cell", 5, 1},
    {"centroid", 2, 2}, {"ceps", 1, 0}, {"cross2", 2, 2}, {"cross2", 3, 2}, {"expseg", 1, 1e-6},
    {"expsega", 1, 1e-6}, {"expsegb", 1, 1e-6}, {"expsegba", 1, 1e-6}, {"flooper", 3, 0.001},
    {"ftmorf", 0, 0}, {"grain", 8, 1e-4}, {"granule", 9, 1e-4}, {"harmon2", 1, 1},
    {"harmon2", 5, 1}, {"harmon3", 1, 1}, {"harmon3", 6, 1}, {"harmon4", 1, 1}, {"harmon4", 7, 1},
    {"hilbert2", 1, 2}, {"hilbert2", 2, 1}, {"lpcanal", 3, 2}, {"lpcanal", 4, 1},
    {"lpcfilter", 4, 2}, {"lpcfilter", 5, 1}, {"lposcil", 2, 0}, {"lposcil", 3, 0},
    {"mandol", 1, 1}, {"mandol", 3, 0.01}, {"median", 1, 0}, {"median", 2, 1}, {"mediank", 1, 0},
    {"mediank", 2, 1}, {"moog", 1, 0}, {"multitap", 1, 0.001, 2}, {"olabuffer", 1, 1},
    {"paulstretch", 0, 0.001}, {"paulstretch", 1, 0.001}, {"pitchac", 1, 1}, {"pitchamdf", 2, 1},
    {"platerev", 3, 0.01}, {"platerev", 4, 0.001}, {"platerev", 5, 0.001}, {"ptrack", 1, 64},
    {"pvsblur", 2, 0.001}, {"pvscfs", 1, 1}, {"pvsdemix", 4, 1}, {"pvsifd", 1, 2}, {"pvsifd", 2, 1},
    {"pvsinit", 0, 2}, {"pvslpc", 1, 2}, {"pvslpc", 2, 1}, {"pvslpc", 3, 1}, {"repluck", 2, 1},
    {"scanhammer", 2, 0}, {"shaker", 2, 1}, {"slicearray", 1, 0}, {"slicearray_i", 1, 0},
    {"tabmorph", 0, 0}, {"tabmorph", 2, 0}, {"tabmorph", 3, 0}, {"tabmorphak", 2, 0},
    {"tabmorphak", 3, 0}, {"tabmorphi", 0, 0}, {"tabmorphi", 2, 0}, {"tabmorphi", 3, 0},
    {"tvconv", 4, 1}, {"tvconv", 5, 1}, {"vcella", 5, 1}, {"vcella", 6, 1}, {"vdelay", 2, 0.1},
    {"vecdelay", 3, 1}, {"vexpseg", 1, 1}, {"vlimit", 3, 1}, {"vlinseg", 1, 1}, {"vmirror", 3, 1},
    {"vphaseseg", 2, 1}, {"vport", 2, 1}, {"vrandh", 3, 1}, {"vrandi", 3, 1}, {"vtablewi", 0, 0},
    {"vtabwi", 0, 0}, {"vwrap", 3, 1}, {"wgclar", 1, 1}, {"wgflute", 1, 1}, {"wgpluck", 0, 1},
    {"wgpluck2", 2, 1}, {"xadsr", 0, 0.001}, {"zfilter2", 4, 1},
});
// clang-format on
static_assert(std::ranges::is_sorted(minimums, {}, &InputMinimum::opcode));

constexpr std::uint32_t bit_of(OpcodeTrait trait) { return 1U << static_cast<unsigned>(trait); }

/// One opcode of one row above.
struct TraitEntry {
  std::string_view opcode;
  std::uint32_t flags;
  std::string_view exclusion;
};

struct TraitIndex {
  std::vector<TraitEntry> names;  // sorted
  std::vector<TraitEntry> prefixes;
};

const TraitIndex& trait_index() {
  static const TraitIndex index = [] {
    TraitIndex made;
    for (const auto& [trait, opcodes] : trait_rows) {
      for (const std::string_view opcode : words(opcodes))
        (opcode.ends_with('*') ? made.prefixes : made.names).push_back({opcode, bit_of(trait), {}});
    }
    for (const auto& [reason, opcodes] : exclusions) {
      for (const std::string_view opcode : words(opcodes))
        made.names.push_back({opcode, 0, reason});
    }
    std::ranges::sort(made.names, {}, &TraitEntry::opcode);
    return made;
  }();
  return index;
}

}  // namespace

OpcodeTraits opcode_traits(std::string_view opcode) {
  const TraitIndex& index = trait_index();
  OpcodeTraits traits;
  for (const TraitEntry& entry :
       std::ranges::equal_range(index.names, opcode, {}, &TraitEntry::opcode)) {
    traits.flags |= entry.flags;
    if (!entry.exclusion.empty()) traits.exclusion = entry.exclusion;
  }
  for (const TraitEntry& entry : index.prefixes) {
    // Each instance looks up every opcode, and the first letter rules out most prefixes cheaply.
    if (opcode.starts_with(entry.opcode[0]) &&
        opcode.starts_with(entry.opcode.substr(0, entry.opcode.size() - 1))) {
      traits.flags |= entry.flags;
    }
  }
  if (traits.has(OpcodeTrait::writes_midi)) traits.flags &= ~bit_of(OpcodeTrait::reads_midi);
  const auto found = std::ranges::equal_range(minimums, opcode, {}, &InputMinimum::opcode);
  traits.minimums = {found.begin(), found.end()};
  return traits;
}

std::vector<std::string_view> opcode_trait_entries() {
  std::vector<std::string_view> entries;
  for (const TraitEntry& entry : trait_index().names) entries.push_back(entry.opcode);
  for (const TraitEntry& entry : trait_index().prefixes) entries.push_back(entry.opcode);
  for (const InputMinimum& guard : minimums) entries.push_back(guard.opcode);
  return entries;
}

}  // namespace orchard::csound
