#include <filesystem>

#include "files/text.hpp"
#include "support/c_rig.hpp"

namespace orchard::test {
namespace {

TEST(Save, SparesTheFilesThatThePatchPlaysByAnyName) {
  const Folder folder;
  const std::string part = folder.write("part.inc", "instr 1\nendin\n");
  const std::string text = csd("#include \"part.inc\"");
  const std::string document = folder.write("a.csd", text);
  std::filesystem::create_symlink(document, folder.path("link.orchard"));
  const CRig rig;
  ok(orchard_load(rig.engine, document.c_str()));
  for (const std::string& path : {document, part, folder.path("link.orchard")})
    EXPECT_NE(orchard_save(rig.engine, path.c_str()), ORCHARD_OK) << path;
  EXPECT_EQ(must(read_bytes(document)), text);
  EXPECT_EQ(must(read_bytes(part)), "instr 1\nendin\n");

  // A patch may replace its own file.
  const std::string patch = folder.path("a.orchard");
  ok(orchard_save(rig.engine, patch.c_str()));
  const CRig other;
  ok(orchard_load(other.engine, patch.c_str()));
  ok(orchard_save(other.engine, patch.c_str()));
}

}  // namespace
}  // namespace orchard::test
