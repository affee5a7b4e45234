-- Makes an Ardour session of one stereo track with a plugin on it.
-- Arguments: the session's folder, LV2 or VST3, the plugin's id, then NAME=VALUE for parameters.
local folder, kind, id = table.unpack(arg)
AudioEngine:set_backend("None (Dummy)", "", "")
local session = assert(create_session(folder, "test", 48000))

local track = session:new_audio_track(2, 2, nil, 1, "track", ARDOUR.PresentationInfo.max_order,
                                      ARDOUR.TrackMode.Normal, true):front()
local plugin = ARDOUR.LuaAPI.new_plugin(session, id, ARDOUR.PluginType[kind], "")
assert(not plugin:isnil(), "Ardour does not find the plugin")
assert(track:add_processor_by_index(plugin, 0, nil, true) == 0)

local inner = plugin:to_insert():plugin(0)
for i = 4, #arg do
  local name, value = arg[i]:match("(.*)=(.*)")
  for n = 0, inner:parameter_count() - 1 do
    if inner:parameter_label(inner:nth_parameter(n, false)) == name then
      assert(ARDOUR.LuaAPI.set_processor_param(plugin, n, tonumber(value)))
    end
  end
end
sleep(0.5)
session:save_state("", false, false, false, false, false)
close_session()
