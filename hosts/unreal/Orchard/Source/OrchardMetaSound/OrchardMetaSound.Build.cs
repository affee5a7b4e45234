using System.IO;
using EpicGames.Core;
using UnrealBuildTool;

public class OrchardMetaSound : ModuleRules
{
    public OrchardMetaSound(ReadOnlyTargetRules Target) : base(Target)
    {
        PCHUsage = PCHUsageMode.UseExplicitOrSharedPCHs;
        CppStandard = CppStandardVersion.Cpp20;
        // Logic/ is plain C++, and is kept clear of the other files' macros and private names.
        bUseUnity = false;

        PrivateDependencyModuleNames.AddRange(new string[] {
            "AudioExtensions", "Core", "CoreUObject", "DeveloperSettings", "Engine",
            "MetasoundEngine", "MetasoundFrontend", "MetasoundGraphCore", "Projects",
            "SignalProcessing" });
        PrivateIncludePaths.Add(ModuleDirectory);
        PrivateIncludePaths.Add(Path.Combine(PluginDirectory, "ThirdParty", "include"));

        // From 5.7 on, nodes register under these names.
        PrivateDefinitions.Add("METASOUND_PLUGIN=Orchard");
        PrivateDefinitions.Add("METASOUND_MODULE=OrchardMetaSound");

        if (Target.Platform == UnrealTargetPlatform.Win64)
        {
            StageLibraries("Win64", "orchard.dll", "csound64.dll");
        }
        else if (Target.Platform == UnrealTargetPlatform.Mac)
        {
            StageLibraries("Mac", "liborchard.dylib", "CsoundLib64.framework/CsoundLib64");
        }
        else
        {
            StageLibraries("Linux", "liborchard.so", "libcsound64.so.6.0");
        }
        StageSounds(Target);
    }

    // The whole folder goes, because Orchard looks for Csound beside itself.
    private void StageLibraries(string Platform, string OrchardLibrary, string CsoundLibrary)
    {
        string Folder = Path.Combine(PluginDirectory, "ThirdParty", Platform);
        foreach (string Name in new string[] { OrchardLibrary, CsoundLibrary })
        {
            if (!File.Exists(Path.Combine(Folder, Name)))
            {
                throw new BuildException("The Orchard plugin needs {0} in {1}", Name, Folder);
            }
        }
        PrivateDefinitions.Add("ORCHARD_PLATFORM_FOLDER=\"" + Platform + "\"");
        PrivateDefinitions.Add("ORCHARD_LIBRARY_NAME=\"" + OrchardLibrary + "\"");
        RuntimeDependencies.Add(Path.Combine(Folder, "..."), StagedFileType.NonUFS);
    }

    // As loose files, because Csound cannot read from a .pak.
    private void StageSounds(ReadOnlyTargetRules Rules)
    {
        if (Rules.ProjectFile == null)
        {
            return;
        }
        DirectoryReference Project = Rules.ProjectFile.Directory;
        ConfigHierarchy Game =
            ConfigCache.ReadHierarchy(ConfigHierarchyType.Game, Project, Rules.Platform);
        string Name;
        if (!Game.GetString("/Script/OrchardMetaSound.OrchardSettings", "SoundFolder", out Name))
        {
            Name = "CsoundFiles";
        }
        if (string.IsNullOrWhiteSpace(Name))
        {
            throw new BuildException("Orchard's Sound Folder must name a folder under Content");
        }
        string Folder = Path.Combine(Project.FullName, "Content", Name);
        if (Directory.Exists(Folder))
        {
            RuntimeDependencies.Add(Path.Combine(Folder, "..."), StagedFileType.NonUFS);
        }
    }
}
