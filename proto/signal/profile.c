#include "proto/signal/profile.h"

const int64_t *irr_profile_find(const irr_profile_t *profile, const irr_setting_t *setting)
{
    for (size_t i = 0; profile && i < profile->count; i++) {
        if (profile->values[i].setting == setting) {
            return &profile->values[i].value;
        }
    }
    return NULL;
}

int64_t irr_profile_get(const irr_profile_t *profile, const irr_setting_t *setting)
{
    const int64_t *value = irr_profile_find(profile, setting);
    return value ? *value : setting->fallback;
}
