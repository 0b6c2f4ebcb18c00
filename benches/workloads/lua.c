// Runs the Lua script that its argument names.

#include "lauxlib.h"
#include "lualib.h"
#include "rounds.h"

static void work(int seed, const char *script) {
    lua_State *lua = luaL_newstate();
    luaL_openlibs(lua);
    lua_pushinteger(lua, seed);
    lua_setglobal(lua, "seed");
    if (luaL_dofile(lua, script)) {
        printf("failed: %s\n", lua_tostring(lua, -1));
        exit(1);
    }
    lua_close(lua);
}
