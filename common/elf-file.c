/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "common/elf-file.h"

Elf *elf_file_open(GBytes *bytes)
{
    size_t size = 0;
    char *start = bytes ? (char *)g_bytes_get_data(bytes, &size) : NULL;
    g_autoptr(Elf) elf = start && elf_version(EV_CURRENT) ? elf_memory(start, size) : NULL;
    const Elf64_Ehdr *header = elf64_getehdr(elf);

    return header && header->e_machine == EM_X86_64 ? g_steal_pointer(&elf) : NULL;
}

Elf_Data *elf_file_segment(Elf *elf, uint32_t type, unsigned nth, Elf_Type kind)
{
    GElf_Phdr segment;

    for (int i = 0; gelf_getphdr(elf, i, &segment); i++) {
        if (segment.p_type == type && nth-- == 0) {
            return elf_getdata_rawchunk(elf, (int64_t)segment.p_offset, segment.p_filesz, kind);
        }
    }
    return NULL;
}
