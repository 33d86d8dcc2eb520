/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "imagegen/medium.h"

const MediumRules *medium_rules(MediumKind kind)
{
    static const MediumRules nvme_rules = {0};
    static const MediumRules *const all[] = {&nvme_rules, &zoned_rules, &nand_rules, &nor_rules,
                                             &pmem_rules};

    return all[kind];
}

Part part_of_whole(const Command *write)
{
    return (Part){0, write->length,
                  command_has_bytes(write)       ? write->data
                  : write->opcode == FLASH_ERASE ? SOURCE_PATTERN + PATTERN_ERASED
                                                 : SOURCE_ZEROES};
}

uint64_t part_of_even(const Command *write, Cut cut, uint64_t index, Part *part)
{
    uint64_t lead = (write->offset + cut.size - cut.origin % cut.size) % cut.size,
             start = index ? index * cut.size - lead : 0, source = part_of_whole(write).source;

    *part = (Part){start, MIN((index + 1) * cut.size - lead, write->length) - start,
                   source == SOURCE_ZEROES ? source : source + start};
    return (lead + write->length - 1) / cut.size + 1;
}

uint64_t part_of_torn(const Trace *trace, const Command *write, Cut cut, uint64_t index, Part *part)
{
    const MediumRules *rules = medium_rules(write->medium);
    uint64_t finest = rules->finest ? rules->finest : trace->sector_size;

    cut.size = (MAX(cut.size, rules->finest ? 0 : cut.block) + finest - 1) / finest * finest;
    return (rules->tear ? rules->tear : part_of_even)(write, cut, index, part);
}

bool part_copy(const Trace *trace, uint64_t source, int fd, uint64_t offset, uint64_t length)
{
    return source == SOURCE_ZEROES
               ? file_zero(fd, offset, length)
               : file_copy(source & SOURCE_PATTERN ? medium_patterns() : trace->fd,
                           source & ~SOURCE_PATTERN, fd, offset, length);
}

bool part_hash(const Trace *trace, uint64_t source, uint64_t length, Hash *hash)
{
    *hash = (Hash){0, 0};
    return source == SOURCE_ZEROES ||
           file_hash(source & SOURCE_PATTERN ? medium_patterns() : trace->fd,
                     source & ~SOURCE_PATTERN, length, hash);
}
