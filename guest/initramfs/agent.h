/* The agent: performs the host's requests, for as long as the guest lives. */
#pragma once

_Noreturn void agent_serve(void);
