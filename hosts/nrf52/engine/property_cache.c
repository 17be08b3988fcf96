#include "xsAll.h"
// The engine's own header has to come first.
#include "property_cache.h"

// A power of two.
#define ENTRIES 512u
#define RAM_START 0x20000000u

// `property` is the object's own, or lies in a frozen prototype in flash. So an entry stays true until the object
// gains or loses a property of that name, gets another prototype, or is collected.
typedef struct {
  txSlot *instance, *property;
} Entry;

static Entry entries[ENTRIES];

static inline Entry *entry_for(txSlot *instance, txID id) {
  return &entries[((uintptr_t)instance / sizeof(txSlot) ^ id) % ENTRIES];
}

static inline bool is_in_flash(txSlot *slot) { return (uintptr_t)slot < RAM_START; }

// An object in flash has an ID if it is not frozen, and XS then copies it to RAM at the first change.
static bool is_fixed(txSlot *instance) {
  return instance && is_in_flash(instance) && !instance->ID && !(instance->flag & XS_EXOTIC_FLAG);
}

static void forget_all(void) { memset(entries, 0, sizeof entries); }

static __attribute__((noinline)) txSlot *find(txMachine *the, txSlot *instance, txID id, txIndex index, txFlag flag) {
  if (!id || instance->ID) return fxOrdinaryGetProperty(the, instance, id, index, flag);
  txSlot *property = fxOrdinaryGetProperty(the, instance, id, index, XS_OWN);
  txSlot *prototype = instance->value.instance.prototype;
  if (!property && flag == XS_ANY && is_fixed(prototype))
    property = fxOrdinaryGetProperty(the, prototype, id, 0, XS_OWN);
  if (!property) return flag == XS_ANY ? fxOrdinaryGetProperty(the, instance, id, index, flag) : NULL;
  *entry_for(instance, id) = (Entry){instance, property};
  return property;
}

static txSlot *get_property(txMachine *the, txSlot *instance, txID id, txIndex index, txFlag flag) {
  Entry *entry = entry_for(instance, id);
  if (entry->instance == instance && entry->property->ID == id && flag == XS_ANY) return entry->property;
  return find(the, instance, id, index, flag);
}

static __attribute__((noinline)) txSlot *find_or_add(txMachine *the, txSlot *instance, txID id, txIndex index,
                                                     txFlag flag) {
  entry_for(instance, id)->instance = NULL;
  return fxOrdinarySetProperty(the, instance, id, index, flag);
}

// Only reads fill the cache. A field that is written often is also read often.
static txSlot *set_property(txMachine *the, txSlot *instance, txID id, txIndex index, txFlag flag) {
  Entry *entry = entry_for(instance, id);
  if (entry->instance == instance && entry->property->ID == id && !is_in_flash(entry->property)) return entry->property;
  return find_or_add(the, instance, id, index, flag);
}

static txBoolean define_property(txMachine *the, txSlot *instance, txID id, txIndex index, txSlot *slot, txFlag mask) {
  txBoolean is_defined = fxOrdinaryDefineOwnProperty(the, instance, id, index, slot, mask);
  entry_for(instance, id)->instance = NULL;
  return is_defined;
}

static txBoolean delete_property(txMachine *the, txSlot *instance, txID id, txIndex index) {
  entry_for(instance, id)->instance = NULL;
  return fxOrdinaryDeleteProperty(the, instance, id, index);
}

static txBoolean set_prototype(txMachine *the, txSlot *instance, txSlot *prototype) {
  forget_all();
  return fxOrdinarySetPrototype(the, instance, prototype);
}

static void collection_began(txMachine *the, void *data, txMarkRoot mark) { forget_all(); }

// XS calls the marker of every live host object in every collection.
static void watch_collections(txMachine *the) {
  static const txHostHooks hooks = {.marker = collection_began};
  static txSlot witness;
  fxNewHostObject(the, NULL);
  witness = *the->stack++;
  fxRemember(the, &witness);
  fxSetHostData(the, &witness, entries);
  fxSetHostHooks(the, &witness, &hooks);
}

void property_cache_start(xsMachine *the) {
  watch_collections(the);
  static txBehavior cached;
  cached = gxOrdinaryBehavior;
  cached.getProperty = get_property;
  cached.setProperty = set_property;
  cached.defineOwnProperty = define_property;
  cached.deleteProperty = delete_property;
  cached.setPrototype = set_prototype;
  gxBehaviors[XS_ORDINARY_BEHAVIOR] = &cached;
}
