//! The names of library functions, in the order of their jump tables from offset −30 on.

const EXEC: &str = "Supervisor ExitIntr Schedule Reschedule Switch Dispatch Exception InitCode InitStruct MakeLibrary \
    MakeFunctions FindResident InitResident Alert Debug Disable Enable Forbid Permit SetSR SuperState UserState \
    SetIntVector AddIntServer RemIntServer Cause Allocate Deallocate AllocMem AllocAbs FreeMem AvailMem AllocEntry \
    FreeEntry Insert AddHead AddTail Remove RemHead RemTail Enqueue FindName AddTask RemTask FindTask SetTaskPri \
    SetSignal SetExcept Wait Signal AllocSignal FreeSignal AllocTrap FreeTrap AddPort RemPort PutMsg GetMsg ReplyMsg \
    WaitPort FindPort AddLibrary RemLibrary OldOpenLibrary CloseLibrary SetFunction SumLibrary AddDevice RemDevice \
    OpenDevice CloseDevice DoIO SendIO CheckIO WaitIO AbortIO AddResource RemResource OpenResource RawIOInit \
    RawMayGetChar RawPutChar RawDoFmt GetCC TypeOfMem Procure Vacate OpenLibrary InitSemaphore ObtainSemaphore \
    ReleaseSemaphore AttemptSemaphore ObtainSemaphoreList ReleaseSemaphoreList FindSemaphore AddSemaphore \
    RemSemaphore SumKickData AddMemList CopyMem CopyMemQuick CacheClearU CacheClearE CacheControl CreateIORequest \
    DeleteIORequest CreateMsgPort DeleteMsgPort ObtainSemaphoreShared AllocVec FreeVec CreatePool DeletePool \
    AllocPooled FreePooled AttemptSemaphoreShared ColdReboot StackSwap";

const GRAPHICS: &str = "BltBitMap BltTemplate ClearEOL ClearScreen TextLength Text SetFont OpenFont CloseFont \
    AskSoftStyle SetSoftStyle AddBob AddVSprite DoCollision DrawGList InitGels InitMasks RemIBob RemVSprite \
    SetCollision SortGList AddAnimOb Animate GetGBuffers InitGMasks DrawEllipse AreaEllipse LoadRGB4 InitRastPort \
    InitVPort MrgCop MakeVPort LoadView WaitBlit SetRast Move Draw AreaMove AreaDraw AreaEnd WaitTOF QBlit InitArea \
    SetRGB4 QBSBlit BltClear RectFill BltPattern ReadPixel WritePixel Flood PolyDraw SetAPen SetBPen SetDrMd InitView \
    CBump CMove CWait VBeamPos InitBitMap ScrollRaster WaitBOVP GetSprite FreeSprite ChangeSprite MoveSprite \
    LockLayerRom UnlockLayerRom SyncSBitMap CopySBitMap OwnBlitter DisownBlitter InitTmpRas AskFont AddFont RemFont \
    AllocRaster FreeRaster";

const DOS: &str = "Open Close Read Write Input Output Seek DeleteFile Rename Lock UnLock DupLock Examine ExNext Info \
    CreateDir CurrentDir IoErr CreateProc Exit LoadSeg UnLoadSeg GetPacket QueuePacket DeviceProc SetComment \
    SetProtection DateStamp Delay WaitForChar ParentDir IsInteractive Execute";

const INTUITION: &str = "OpenIntuition Intuition AddGadget ClearDMRequest ClearMenuStrip ClearPointer CloseScreen \
    CloseWindow CloseWorkBench CurrentTime DisplayAlert DisplayBeep DoubleClick DrawBorder DrawImage EndRequest \
    GetDefPrefs GetPrefs InitRequester ItemAddress ModifyIDCMP ModifyProp MoveScreen MoveWindow OffGadget OffMenu \
    OnGadget OnMenu OpenScreen OpenWindow OpenWorkBench PrintIText RefreshGadgets RemoveGadget ReportMouse Request \
    ScreenToBack ScreenToFront SetDMRequest SetMenuStrip SetPointer SetWindowTitles ShowTitle SizeWindow ViewAddress \
    ViewPortAddress WindowToBack WindowToFront WindowLimits SetPrefs IntuiTextLength WBenchToBack WBenchToFront \
    AutoRequest BeginRefresh BuildSysRequest EndRefresh FreeSysRequest MakeScreen RemakeDisplay RethinkDisplay";

const FIRST_OFFSET: u32 = 30;
const ENTRY_BYTES: u32 = 6;

/// The function that lies `offset` bytes below a library's base.
pub fn function(library: &str, offset: u32) -> Option<&'static str> {
    let names = match library {
        "exec.library" => EXEC,
        "graphics.library" => GRAPHICS,
        "dos.library" => DOS,
        "intuition.library" => INTUITION,
        _ => return None,
    };
    let distance = offset.checked_sub(FIRST_OFFSET).filter(|distance| distance.is_multiple_of(ENTRY_BYTES))?;
    names.split(' ').nth((distance / ENTRY_BYTES) as usize)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_tables_have_the_published_offsets() {
        let exec = [(132, "Forbid"), (198, "AllocMem"), (456, "DoIO"), (552, "OpenLibrary"), (732, "StackSwap")];
        let graphics =
            [(72, "OpenFont"), (222, "LoadView"), (270, "WaitTOF"), (456, "OwnBlitter"), (498, "FreeRaster")];
        let others = [
            ("dos", &[(60, "Output"), (198, "Delay")]),
            ("intuition", &[(210, "OpenWorkBench"), (390, "RethinkDisplay")]),
        ];
        for (library, known) in
            [("exec", &exec[..]), ("graphics", &graphics)].into_iter().chain(others.map(|(a, b)| (a, &b[..])))
        {
            for &(offset, name) in known {
                assert_eq!(super::function(&format!("{library}.library"), offset), Some(name));
            }
        }
    }
}
