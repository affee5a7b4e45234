#pragma once

#include "CoreMinimal.h"
#include "Engine/DeveloperSettings.h"
// Unreal's header tool wants this one last.
#include "OrchardSettings.generated.h"

/// OrchardMetaSound.Build.cs reads these too, by name, from DefaultGame.ini.
UCLASS(Config = Game, DefaultConfig, meta = (DisplayName = "Orchard"))
class UOrchardSettings : public UDeveloperSettings {
  GENERATED_BODY()

 public:
  /** The folder of documents and patches, under Content. It is copied into a packaged game. */
  UPROPERTY(Config, EditAnywhere, Category = "Orchard", meta = (ConfigRestartRequired = true))
  FString SoundFolder = TEXT("CsoundFiles");
};
