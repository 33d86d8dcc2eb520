# FAT32, through the same driver and tools as FAT16.
extends = vfat
mkfs = mkfs.fat -F 32 --invariant -I {options} {device}
