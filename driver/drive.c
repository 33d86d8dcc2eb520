/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The drives. They have the names and the limits that Linux gives QEMU's NVMe namespaces, a write
 * cache and FUA among them, so that the block layer sends the same commands.
 */
#include "driver.h"

#include <linux/falloc.h>
#include <linux/nvme_ioctl.h>
#include <linux/version.h>

#define MAX_TRANSFER (512U << 10)
#define MAX_SEGMENTS 127
#define QUEUE_DEPTH 1023

unsigned drives = 1, medium;
unsigned long region;
static unsigned sector_size = DISK_SECTOR;
module_param(medium, uint, 0);
module_param(region, ulong, 0);
module_param(drives, uint, 0);
module_param(sector_size, uint, 0);

uint64_t drive_size;
static char transfer[MAX_TRANSFER];

static bool is_zoned(unsigned device)
{
    return medium == MEDIUM_ZONED && device == drives - 1;
}

static void read_pages(struct request *request, const Event *event)
{
    struct req_iterator iterator;
    struct bio_vec piece;
    size_t at = 0;

    host_check(HOST(HOST_PREAD, DEVICE_DISK, (long)transfer, event->length, event->offset),
               event->length);
    if (is_zoned(event->device)) {
        zones_decode(transfer, event->length);
    }
    rq_for_each_segment(piece, request, iterator)
    {
        watch_fill(piece, transfer + at, event->offset + at);
        at += piece.bv_len;
    }
}

static void gather_pages(struct request *request)
{
    struct req_iterator iterator;
    struct bio_vec piece;
    size_t at = 0;

    rq_for_each_segment(piece, request, iterator)
    {
        watch_memcpy(transfer + at, page_address(piece.bv_page) + piece.bv_offset, piece.bv_len);
        at += piece.bv_len;
    }
}

static void store(const Event *event)
{
    watch_overwritten(event->offset, event->length);
    host_check(event->data
                   ? HOST(HOST_PWRITE, DEVICE_DISK, (long)transfer, event->length, event->offset)
                   : HOST(HOST_FALLOCATE, DEVICE_DISK, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
                          event->offset, event->length),
               event->data);
}

static int opcode_of(const struct request *request)
{
    switch (req_op(request)) {
    case REQ_OP_FLUSH:
        return NVME_FLUSH;
    case REQ_OP_WRITE:
        return NVME_WRITE;
    case REQ_OP_READ:
        return NVME_READ;
    case REQ_OP_WRITE_ZEROES:
        return NVME_WRITE_ZEROES;
    case REQ_OP_DISCARD:
        return NVME_DEALLOCATE;
    case REQ_OP_ZONE_APPEND:
        return ZONE_APPEND;
    case REQ_OP_ZONE_RESET:
        return ZONE_RESET;
    case REQ_OP_ZONE_FINISH:
        return ZONE_FINISH;
    default:
        return -1;
    }
}

static void submit(struct request *request, int opcode)
{
    static uint16_t identifier;
    Command *command = blk_mq_rq_to_pdu(request);
    Event *event = &command->submitted;
    unsigned device = (unsigned long)request->q->queuedata;

    *event = (Event){EVENT_SUBMIT, .code = opcode, .queue = 1, device, ++identifier};
    if (opcode == NVME_FLUSH) {
        event->flags = hold_before_flush(device) ? EVENT_HASTY : 0;
    } else {
        event->offset = device * drive_size + blk_rq_pos(request) * DISK_SECTOR;
        event->length = blk_rq_bytes(request);
    }
    if (opcode == NVME_WRITE || opcode == ZONE_APPEND) {
        event->flags = request->cmd_flags & REQ_FUA ? EVENT_FUA : 0;
        event->data = event->length;
        gather_pages(request);
    }
    int admitted = is_zoned(device) && opcode != NVME_READ && opcode != NVME_FLUSH
                       ? zones_admit(event, transfer)
                       : 1;
    if (admitted <= 0) {
        blk_mq_end_request(request, errno_to_blk_status(admitted));
        return;
    }
    if (opcode == ZONE_APPEND) {
        request->__sector = event->offset % drive_size / DISK_SECTOR;
    }
    command->status = opcode > ZONE_APPEND ? 0 : fault_of(event);
    event_emit(*event, transfer);
    if (opcode == NVME_READ) {
        read_pages(request, event);
    } else if (opcode != NVME_FLUSH && !command->status) {
        store(event);
    }
    hold_or_complete(command);
}

static blk_status_t queue_request(struct blk_mq_hw_ctx *queue, const struct blk_mq_queue_data *data)
{
    int opcode = opcode_of(data->rq);
    unsigned long flags;

    if (opcode < 0) {
        return BLK_STS_IOERR;
    }
    blk_mq_start_request(data->rq);
    local_irq_save(flags);
    submit(data->rq, opcode);
    local_irq_restore(flags);
    return BLK_STS_OK;
}

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 5, 0)
#define blk_mode_t fmode_t
#endif

static int tell_namespace(struct block_device *device, blk_mode_t mode, unsigned request,
                          unsigned long argument)
{
    return request == NVME_IOCTL_ID ? (long)device->bd_disk->queue->queuedata + 1 : -ENOTTY;
}

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 11, 0)
#define TAG_FLAGS (LINUX_VERSION_CODE < KERNEL_VERSION(6, 14, 0)) /* BLK_MQ_F_SHOULD_MERGE */

static struct gendisk *new_disk(struct blk_mq_tag_set *tags, unsigned long index)
{
    struct queue_limits limits = {
        .features = BLK_FEAT_WRITE_CACHE | BLK_FEAT_FUA,
        .logical_block_size = sector_size,
        .max_hw_sectors = MAX_TRANSFER / DISK_SECTOR,
        .max_segments = MAX_SEGMENTS,
        .max_segment_size = UINT_MAX,
        .virt_boundary_mask = PAGE_SIZE - 1,
        .dma_alignment = 3,
        .discard_granularity = sector_size,
        .max_hw_discard_sectors = UINT_MAX,
        .max_write_zeroes_sectors = MAX_TRANSFER / DISK_SECTOR,
    };

    return blk_mq_alloc_disk(tags, &limits, (void *)index);
}
#else
#define TAG_FLAGS BLK_MQ_F_SHOULD_MERGE

static struct gendisk *new_disk(struct blk_mq_tag_set *tags, unsigned long index)
{
    struct gendisk *disk = blk_mq_alloc_disk(tags, (void *)index);

    if (!IS_ERR(disk)) {
        blk_queue_flag_set(QUEUE_FLAG_NONROT, disk->queue);
        blk_queue_write_cache(disk->queue, true, true);
        blk_queue_logical_block_size(disk->queue, sector_size);
        blk_queue_max_hw_sectors(disk->queue, MAX_TRANSFER / DISK_SECTOR);
        blk_queue_max_segments(disk->queue, MAX_SEGMENTS);
        blk_queue_virt_boundary(disk->queue, PAGE_SIZE - 1);
        blk_queue_dma_alignment(disk->queue, 3);
        disk->queue->limits.discard_granularity = sector_size;
        blk_queue_max_discard_sectors(disk->queue, UINT_MAX);
        blk_queue_max_write_zeroes_sectors(disk->queue, MAX_TRANSFER / DISK_SECTOR);
    }
    return disk;
}
#endif

static int __init drives_init(void)
{
    static const struct blk_mq_ops queue_operations = {.queue_rq = queue_request};
    static const struct block_device_operations disk_operations = {.ioctl = tell_namespace,
                                                                   .report_zones = zones_report};
    static struct blk_mq_tag_set tags = {.ops = &queue_operations,
                                         .nr_hw_queues = 1,
                                         .queue_depth = QUEUE_DEPTH,
                                         .numa_node = NUMA_NO_NODE,
                                         .cmd_size = sizeof(Command),
                                         .flags = TAG_FLAGS};
    int error = blk_mq_alloc_tag_set(&tags);

    drive_size = host_size(DEVICE_DISK) / drives;
    for (unsigned i = 0; !error && i < drives - (medium > MEDIUM_ZONED); i++) {
        struct gendisk *disk = new_disk(&tags, i);

        if (IS_ERR(disk)) {
            return PTR_ERR(disk);
        }
        snprintf(disk->disk_name, sizeof disk->disk_name, "nvme0n%u", i + 1);
        disk->fops = &disk_operations;
        set_capacity(disk, drive_size / DISK_SECTOR);
        error = is_zoned(i) ? zones_set_up(disk) : 0;
        error = error ? error : add_disk(disk);
    }
    return error;
}
device_initcall(drives_init);
