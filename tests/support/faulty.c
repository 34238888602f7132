// A Vulkan driver that passes lavapipe off as a discrete GPU named Faulty.
//
// Its device does not open while there is a `refuse` in the working folder. It is lost when there
// is a `lose`, which it removes unless that is a folder; but not before it has shown GOOD_FRAMES
// frames. With DROP_ONE_IN set, it leaves out that share of the dispatches, copies and clears
// that it is given, or runs half of a dispatch, and reports all as done. With CARD_MEGABYTES set, it
// says that it has so much memory.

#include <dlfcn.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { DISCRETE_GPU = 2, INITIALIZATION_FAILED = -3, DEVICE_LOST = -4, MEMORY_BUDGET = 1000237000 };
struct properties { uint32_t versions_and_ids[4], type; char name[256]; };
struct memory { uint32_t type_count, types[32][2], heap_count; struct { uint64_t size; uint32_t flags; } heaps[16]; };
struct budget { uint32_t type; struct budget *next; uint64_t budgets[16], usages[16]; };
struct memory_2 { uint32_t type; struct budget *next; struct memory memory; };
typedef void *lookup(void *, const char *);

static lookup *real_lookup;
static void (*real_describe)(void *, struct properties *);
static void (*real_measure)(void *, struct memory *);
static void (*real_measure_2)(void *, struct memory_2 *);
static int (*real_create)(void *, void *, void *, void *);
static int (*real_present)(void *, void *);
static int (*real_wait)(void *, void *, uint64_t);
static void (*real_dispatch)(void *, uint32_t, uint32_t, uint32_t);
static int (*real_begin)(void *, void *);
static void (*real_copy)(void *, uint64_t, uint64_t, uint32_t, void *);
static void (*real_fill)(void *, uint64_t, uint64_t, uint64_t, uint32_t);
static int frames, is_lost;
static void *killed_commands;

static int strikes(void) {
    static unsigned seed = 1;
    const char *odds = getenv("DROP_ONE_IN");
    return odds && rand_r(&seed) % atoi(odds) == 0;
}

static int begin(void *commands, void *info) {
    if (commands == killed_commands) killed_commands = NULL;
    return real_begin(commands, info);
}

// A command buffer that is killed loses all its later commands too.
static int is_killed(void *commands) {
    if (strikes()) killed_commands = commands;
    return commands == killed_commands;
}

static void dispatch(void *commands, uint32_t x, uint32_t y, uint32_t z) {
    if (!is_killed(commands)) real_dispatch(commands, strikes() ? x / 2 : x, y, z);
}

static void copy(void *commands, uint64_t from, uint64_t to, uint32_t count, void *regions) {
    if (!is_killed(commands)) real_copy(commands, from, to, count, regions);
}

static void fill(void *commands, uint64_t buffer, uint64_t offset, uint64_t size, uint32_t word) {
    if (!is_killed(commands)) real_fill(commands, buffer, offset, size, word);
}

static void describe(void *adapter, struct properties *properties) {
    real_describe(adapter, properties);
    properties->type = DISCRETE_GPU;
    strcpy(properties->name, "Faulty");
}

static uint64_t card_bytes(uint64_t real) {
    const char *megabytes = getenv("CARD_MEGABYTES");
    return megabytes ? strtoull(megabytes, NULL, 10) * 1000000 : real;
}

static void measure(void *adapter, struct memory *memory) {
    real_measure(adapter, memory);
    memory->heaps[0].size = card_bytes(memory->heaps[0].size);
}

static void measure_2(void *adapter, struct memory_2 *memory) {
    real_measure_2(adapter, memory);
    struct budget *budget = memory->next;
    if (budget && budget->type == MEMORY_BUDGET) {
        budget->budgets[0] = card_bytes(budget->budgets[0]);
        budget->usages[0] = 0;
    }
}

static int create(void *adapter, void *info, void *allocator, void *device) {
    frames = is_lost = 0;
    return access("refuse", F_OK) ? real_create(adapter, info, allocator, device) : INITIALIZATION_FAILED;
}

static int present(void *queue, void *info) {
    frames++;
    return real_present(queue, info);
}

static int await(void *device, void *info, uint64_t timeout) {
    int result = real_wait(device, info, timeout);
    const char *good_frames = getenv("GOOD_FRAMES");
    if (is_lost || (good_frames && frames < atoi(good_frames)) || access("lose", F_OK)) return result;
    unlink("lose");
    is_lost = 1;
    return DEVICE_LOST;
}

static void *device_lookup(void *device, const char *name);

static void *wrap(const char *name, void *real) {
#define WRAP(NAME, REAL, OURS) if (real && !strcmp(name, NAME)) return REAL = real, OURS;
    WRAP("vkGetDeviceProcAddr", real_lookup, device_lookup)
    WRAP("vkGetPhysicalDeviceProperties", real_describe, describe)
    WRAP("vkGetPhysicalDeviceMemoryProperties", real_measure, measure)
    WRAP("vkGetPhysicalDeviceMemoryProperties2", real_measure_2, measure_2)
    WRAP("vkCreateDevice", real_create, create)
    WRAP("vkQueuePresentKHR", real_present, present)
    WRAP("vkWaitSemaphores", real_wait, await)
    WRAP("vkBeginCommandBuffer", real_begin, begin)
    WRAP("vkCmdDispatch", real_dispatch, dispatch)
    WRAP("vkCmdCopyBuffer", real_copy, copy)
    WRAP("vkCmdFillBuffer", real_fill, fill)
    return real;
}

static void *device_lookup(void *device, const char *name) {
    return wrap(name, real_lookup(device, name));
}

static void *lavapipe(const char *name) {
    return dlsym(dlopen("libvulkan_lvp.so", RTLD_NOW), name);
}

void *vk_icdGetInstanceProcAddr(void *instance, const char *name) {
    return wrap(name, ((lookup *)lavapipe(__func__))(instance, name));
}

int vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version) {
    return ((int (*)(uint32_t *))lavapipe(__func__))(version);
}
